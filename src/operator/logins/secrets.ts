import { dataOf, textOf } from '../../data/parsed.js';
import { credentialsFrom, SECRET_KEYS, type Credentials } from '../../drivers/credentials.js';
import { messageOf } from '../../io/errors.js';
import type { Named } from '../../model/node.js';
import type { Clock } from '../../runtime/clock.js';
import { NOT_FOUND, unlessRefused, type KubeApi } from '../kube/api.js';
import { pathOf, SECRETS } from '../kube/objects.js';

/** Nodes that log in at about the same time share one read. Nothing is kept longer, so a rotation needs no watch. */
const SHARED_MS = 1000;

/** With no right to watch Secrets, those that failing nodes wait for are read this often, so many at a time. */
export const SECRET_POLL_MS = 2000;
export const SECRETS_PER_POLL = 25;

/** Those whose turn it is at the n-th poll. */
export function shareOfPoll<T>(all: readonly T[], poll: number): T[] {
  const from = (poll % Math.max(1, Math.ceil(all.length / SECRETS_PER_POLL))) * SECRETS_PER_POLL;
  return all.slice(from, from + SECRETS_PER_POLL);
}

/** `version` is the UID and resourceVersion, and empty for a Secret that is missing. Undefined: it could not be read. */
type SecretRead =
  | { readonly version: string; readonly credentials: Credentials; readonly problem?: never }
  | { readonly version: string | undefined; readonly credentials?: never; readonly problem: string };

/** It never rejects. */
export type ReadSecret = (secret: Named) => Promise<SecretRead>;

/** Needs only the right to get each Secret by its name. */
export function secretReader(api: KubeApi, clock: Clock, signal: AbortSignal): ReadSecret {
  const recent = new Map<string, Promise<SecretRead>>();

  const read = async (path: string, name: string): Promise<SecretRead> => {
    let version: string | undefined;
    try {
      const secret = await unlessRefused(api.send({ method: 'GET', path }, signal), NOT_FOUND);
      if (secret === undefined)
        return { version: '', problem: `there is no Secret ${name} in the node's namespace` };
      const { data, metadata } = dataOf(secret);
      const { uid, resourceVersion } = dataOf(metadata);
      version = `${textOf(uid) ?? ''}/${textOf(resourceVersion) ?? ''}`;
      const decoded = SECRET_KEYS.flatMap((key): [string, string][] => {
        const value = textOf(dataOf(data)[key]);
        return value === undefined ? [] : [[key, Buffer.from(value, 'base64').toString()]];
      });
      return { version, credentials: credentialsFrom(name, Object.fromEntries(decoded)) };
    } catch (error) {
      return { version, problem: messageOf(error) };
    }
  };

  return ({ namespace, name }) => {
    const path = pathOf(SECRETS, namespace, name);
    let secret = recent.get(path);
    if (!secret) {
      secret = read(path, name);
      recent.set(path, secret);
      clock.after(SHARED_MS, () => recent.delete(path));
    }
    return secret;
  };
}
