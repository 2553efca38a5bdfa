import { digest } from '../../data/digest.js';
import type { Credentials } from '../../drivers/credentials.js';
import type { RefusedLogin } from '../resources/status.js';

/** One account's credentials, as one version of one Secret has them. */
export interface Login extends Pick<RefusedLogin, 'secret' | 'secretVersion' | 'username' | 'via'> {
  readonly namespace: string;
  /** The same for the same credentials in any Secret of the namespace. Neither digest may leave the process. */
  readonly fingerprint: string;
  /** Of all that the Secret holds. */
  readonly content: string;
  /** Where they are about to be sent, once that is known. */
  readonly place?: string;
}

/** OpenVMS counts a password that ACMSMGR LOGIN refuses and one that SSH refuses against the same account. */
export function loginOf(named: Omit<Login, 'fingerprint' | 'content'>, credentials: Credentials): Login {
  const { namespace, secret, secretVersion, username, via } = named;
  const { privateKey, password, acmsmgrPassword = password } = credentials;
  const sent = via === 'ssh' ? [privateKey, password] : [undefined, acmsmgrPassword];
  const fingerprint = digest([namespace, username.toUpperCase(), sent]);
  return { namespace, secret, secretVersion, username, via, fingerprint, content: digest(credentials) };
}
