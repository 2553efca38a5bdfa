import type { Algorithms, ServerHostKeyAlgorithm } from 'ssh2';

/** Cheapest first: a fleet run pays for one key exchange per node, and ssh2 runs ChaCha20 in JavaScript. */
const CURRENT = {
  kex: [
    'curve25519-sha256',
    'curve25519-sha256@libssh.org',
    'ecdh-sha2-nistp256',
    'ecdh-sha2-nistp384',
    'ecdh-sha2-nistp521',
    'diffie-hellman-group14-sha256',
    'diffie-hellman-group16-sha512',
    'diffie-hellman-group-exchange-sha256',
  ],
  serverHostKey: [
    'ssh-ed25519',
    'ecdsa-sha2-nistp256',
    'ecdsa-sha2-nistp384',
    'ecdsa-sha2-nistp521',
    'rsa-sha2-512',
    'rsa-sha2-256',
  ],
  cipher: [
    'aes128-gcm@openssh.com',
    'aes256-gcm@openssh.com',
    'aes128-ctr',
    'aes192-ctr',
    'aes256-ctr',
    'chacha20-poly1305@openssh.com',
  ],
  hmac: [
    'hmac-sha2-256-etm@openssh.com',
    'hmac-sha2-512-etm@openssh.com',
    'hmac-sha2-256',
    'hmac-sha2-512',
    'hmac-sha1',
  ],
} as const;

/** What the SSH server of older TCP/IP Services offers. */
const LEGACY = {
  kex: ['diffie-hellman-group14-sha1', 'diffie-hellman-group-exchange-sha1', 'diffie-hellman-group1-sha1'],
  serverHostKey: ['ssh-rsa', 'ssh-dss'],
  cipher: ['aes128-cbc', 'aes192-cbc', 'aes256-cbc', '3des-cbc'],
  hmac: ['hmac-sha1-96', 'hmac-md5'],
} as const;

/** The algorithms to offer. A node with several host keys is asked for the pinned type first. */
export function offeredAlgorithms(legacy: boolean, pinnedType?: string): Algorithms {
  const hostKeys = [...CURRENT.serverHostKey, ...(legacy ? LEGACY.serverHostKey : [])];
  const rank = (algorithm: ServerHostKeyAlgorithm): number => (keyTypeOf(algorithm) === pinnedType ? 0 : 1);
  return {
    kex: [...CURRENT.kex, ...(legacy ? LEGACY.kex : [])],
    serverHostKey: hostKeys.sort((a, b) => rank(a) - rank(b)),
    cipher: [...CURRENT.cipher, ...(legacy ? LEGACY.cipher : [])],
    hmac: [...CURRENT.hmac, ...(legacy ? LEGACY.hmac : [])],
  };
}

function keyTypeOf(algorithm: ServerHostKeyAlgorithm): string {
  return algorithm.startsWith('rsa-') ? 'ssh-rsa' : algorithm;
}
