/** The CLI's credentials: `DIR/<name>/<key>`, as Kubernetes mounts a Secret, or else the SSH agent. */
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { MIB, readText } from '../io/read-text.js';
import {
  SECRET_KEYS,
  credentialsFrom,
  secretOf,
  type CredentialSource,
  type Credentials,
  type SecretKey,
} from './credentials.js';

export function secretsFolder(folder: string | undefined, agent: string | undefined): CredentialSource {
  const secrets = new Map<string, Promise<Credentials>>();
  return async (node, owner) => {
    const { name, section } = secretOf(node, owner);
    if (name === undefined) {
      if (agent) return { agent };
      throw new Error(
        `${section} has no secretRef, and no SSH agent is running; add a secretRef, or start an agent`,
      );
    }
    if (folder === undefined) {
      throw new Error(
        `the secret ${name} is needed; pass --secrets DIR, with DIR/${name}/ssh-privatekey or DIR/${name}/password`,
      );
    }
    const secret = secrets.get(name) ?? readSecret(folder, name);
    secrets.set(name, secret);
    return owner === 'jump' ? secret : withoutBlanks(await secret);
  };
}

/** A blank that an editor left is no part of an OpenVMS password. It can be of a jump host's. */
function withoutBlanks(credentials: Credentials): Credentials {
  const { password, acmsmgrPassword } = credentials;
  return { ...credentials, password: password?.trimEnd(), acmsmgrPassword: acmsmgrPassword?.trimEnd() };
}

async function readSecret(folder: string, name: string): Promise<Credentials> {
  const path = join(folder, name);
  if (!existsSync(path))
    throw new Error(`the secret ${name} is missing; put an ssh-privatekey or password file in ${path}`);
  const data: Partial<Record<SecretKey, string>> = {};
  for (const key of SECRET_KEYS) {
    if (existsSync(join(path, key))) data[key] = await readText(join(path, key), MIB);
  }
  return credentialsFrom(name, data);
}
