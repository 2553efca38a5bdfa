import 'sshpk';

/** sshpk reads PuTTY's private keys, which its published types leave out. */
declare module 'sshpk' {
  function parsePrivateKey(text: string, format: 'putty', options: { passphrase?: string }): PrivateKey;
}
