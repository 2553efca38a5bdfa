/** What logs in to a node over SSH. */
import type { LoginGuard } from '../dcl/password-trials.js';
import type { AcmsNode } from '../model/node.js';

export interface Credentials {
  readonly privateKey?: string;
  readonly passphrase?: string;
  readonly password?: string;
  /** For ACMSMGR LOGIN. Left out: `password`. */
  readonly acmsmgrPassword?: string;
  /** The socket of an SSH agent. Only the CLI sets it. */
  readonly agent?: string;
  /** Only the operator sets these. Each takes the place of the run's PasswordTrials, for SSH and for ACMSMGR LOGIN. */
  readonly guard?: LoginGuard;
  readonly acmsmgrGuard?: LoginGuard;
}

/** The node itself, or its jump host. */
export type SecretOwner = 'node' | 'jump';

/** Called when a node's SSH connection is first needed. It rejects with a message for the user. */
export type CredentialSource = (node: AcmsNode, owner?: SecretOwner) => Promise<Credentials>;

/** The Secret that a login names, if any, and the section of the spec that would name it. */
export function secretOf(
  { spec: { ssh } }: AcmsNode,
  owner: SecretOwner = 'node',
): { name: string | undefined; section: string } {
  return owner === 'jump'
    ? { name: ssh?.jump?.secretRef?.name, section: 'ssh.jump' }
    : { name: ssh?.secretRef?.name, section: 'ssh' };
}

export const SECRET_KEYS = ['ssh-privatekey', 'passphrase', 'password', 'acmsmgr-password'] as const;
export type SecretKey = (typeof SECRET_KEYS)[number];

/** Reads the keys of a Secret. */
export function credentialsFrom(
  name: string,
  data: Readonly<Partial<Record<SecretKey, string>>>,
): Credentials {
  const line = (key: SecretKey): string | undefined => withoutLineEnds(data[key]);
  if (!data['ssh-privatekey'] && !line('password')) {
    throw new Error(`the secret ${name} has neither an ssh-privatekey nor a password key`);
  }
  return {
    privateKey: data['ssh-privatekey'],
    passphrase: line('passphrase'),
    password: line('password'),
    acmsmgrPassword: line('acmsmgr-password'),
  };
}

/** The line end and blank lines that an editor or `echo` adds are no part of a password. Spaces on its line may be. */
function withoutLineEnds(text: string | undefined): string | undefined {
  if (text === undefined) return undefined;
  const { length } = text.trimEnd();
  const end = text.slice(length).search(/[\r\n]/);
  return end < 0 ? text : text.slice(0, length + end);
}
