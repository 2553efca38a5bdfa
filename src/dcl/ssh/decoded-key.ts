import { createPrivateKey, createPublicKey, sign, verify } from 'node:crypto';
import type { ParsedKey } from 'ssh2';

/** ssh2 decodes a key again for each signature, which for Ed25519 costs many times the signature itself. */
export function decodedOnce(key: ParsedKey): ParsedKey {
  if (key.type !== 'ssh-ed25519') return key;
  const publicKey = createPublicKey(key.getPublicPEM());
  key.verify = (data, signature) => verify(null, Buffer.from(data), publicKey, signature);
  if (key.isPrivateKey()) {
    const privateKey = createPrivateKey(key.getPrivatePEM());
    key.sign = (data) => sign(null, Buffer.from(data), privateKey);
  }
  return key;
}
