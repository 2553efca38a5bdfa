import { dataOf, textOf } from '../../data/parsed.js';
import {
  credentialsFrom,
  SECRET_KEYS,
  secretOf,
  type CredentialSource,
  type Credentials,
} from '../../drivers/credentials.js';
import type { Clock } from '../../runtime/clock.js';
import { NOT_FOUND, unlessRefused, type KubeApi } from '../kube/api.js';
import { pathOf, SECRETS } from '../kube/objects.js';

/** Nodes that log in at about the same time share one read. Nothing is kept longer, so a rotation needs no watch. */
const SHARED_MS = 1000;

/** Credentials come from a Secret in the node's own namespace, and from nowhere else: no file and no SSH agent. */
export function clusterSecrets(api: KubeApi, clock: Clock, signal: AbortSignal): CredentialSource {
  const recent = new Map<string, Promise<Credentials>>();

  const read = async (path: string, name: string): Promise<Credentials> => {
    const secret = await unlessRefused(api.send({ method: 'GET', path }, signal), NOT_FOUND);
    if (secret === undefined) throw new Error(`there is no Secret ${name} in the node's namespace`);
    const data = dataOf(dataOf(secret).data);
    const decoded = SECRET_KEYS.flatMap((key): [string, string][] => {
      const value = textOf(data[key]);
      return value === undefined ? [] : [[key, Buffer.from(value, 'base64').toString()]];
    });
    return credentialsFrom(name, Object.fromEntries(decoded));
  };

  return async (node, owner) => {
    const { name, section } = secretOf(node, owner);
    if (name === undefined)
      throw new Error(`set spec.${section}.secretRef: the operator logs in only with a Secret`);
    const path = pathOf(SECRETS, node.namespace, name);
    let credentials = recent.get(path);
    if (!credentials) {
      credentials = read(path, name);
      recent.set(path, credentials);
      clock.after(SHARED_MS, () => recent.delete(path));
    }
    return credentials;
  };
}
