/** The operators' Leases, which say how lately each report was confirmed. */
import { messageOf } from '../../io/errors.js';
import { NOT_FOUND, unlessRefused, type KubeApi } from '../../operator/kube/api.js';
import { LEASES, pathOf } from '../../operator/kube/objects.js';

/** One for each shard. */
const MAX_LEASES = 200;

export class Leases {
  /** Why some could not be read just now. */
  problems: readonly string[] = [];
  /** Those that were last asked for, whatever came of it. */
  tried: ReadonlySet<string> = new Set();
  private known = new Map<string, unknown>();

  constructor(private readonly api: KubeApi) {}

  get objects(): unknown[] {
    return [...this.known.values()];
  }

  /** `names` are `namespace/name`. One that cannot be read stays as it last was, and so grows old. It never rejects. */
  async read(names: ReadonlySet<string>, signal: AbortSignal): Promise<void> {
    const problems: string[] = [];
    const one = async (key: string): Promise<[string, unknown]> => {
      const [namespace = '', name = ''] = key.split('/');
      try {
        const path = pathOf(LEASES, namespace, name);
        return [key, await unlessRefused(this.api.send({ method: 'GET', path }, signal), NOT_FOUND)];
      } catch (error) {
        problems.push(messageOf(error));
        return [key, this.known.get(key)];
      }
    };
    const wellFormed = [...names].filter((key) => /^[a-z0-9][-a-z0-9]*\/[a-z0-9][-.a-z0-9]*$/.test(key));
    const leases = await Promise.all(wellFormed.slice(0, MAX_LEASES).map(one));
    this.known = new Map(leases.filter(([, lease]) => lease !== undefined));
    this.problems = problems;
    this.tried = names;
  }
}
