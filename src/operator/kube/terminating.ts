import type { Clock } from '../../runtime/clock.js';
import {
  ApiError,
  FORBIDDEN,
  NOT_FOUND,
  refusedWith,
  SERVER_ERROR,
  UNAUTHORIZED,
  type KubeApi,
} from './api.js';
import { EVENTS, pathOf } from './objects.js';

/** A namespace takes our RoleBinding with it, so for this long a plain 403 may mean that it is going. */
const DOUBT_MS = 120_000;

interface Doubt {
  readonly since: number;
  asking?: Promise<boolean>;
}

/**
 * A namespace that is deleted loses its objects one by one, and what is left at any moment is nobody's wish.
 * We may not read namespaces, but one that is terminating refuses to have anything created in it.
 */
export class TerminatingNamespaces {
  private readonly doubts = new Map<string, Doubt>();
  private readonly met = new Set<string>();

  constructor(
    private readonly api: KubeApi,
    private readonly clock: Clock,
  ) {}

  sawDeletionIn(namespace: string): void {
    this.doubts.set(namespace, { since: this.clock.elapsed() });
  }

  /** Asks the server the first time, as deletions may have come before us, and after each deletion. Rejects if the server cannot say. */
  async includes(namespace: string, signal: AbortSignal): Promise<boolean> {
    // With no deletion to go by, a plain 403 means only that we may not record Events.
    if (!this.met.has(namespace) && !this.doubts.has(namespace))
      this.doubts.set(namespace, { since: -Infinity });
    this.met.add(namespace);
    const doubt = this.doubts.get(namespace);
    if (!doubt) return false;
    doubt.asking ??= this.ask(namespace, doubt, signal).finally(() => (doubt.asking = undefined));
    const terminating = await doubt.asking;
    if (!terminating && this.doubts.get(namespace) === doubt) this.doubts.delete(namespace);
    return terminating;
  }

  /** The Event is not valid, so a live namespace refuses it too, before any quota or policy is consulted. */
  private async ask(namespace: string, { since }: Doubt, signal: AbortSignal): Promise<boolean> {
    const body = { apiVersion: EVENTS.apiVersion, kind: EVENTS.kind, metadata: {} };
    try {
      await this.api.send({ method: 'POST', path: `${pathOf(EVENTS, namespace)}?dryRun=All`, body }, signal);
      return false;
    } catch (error) {
      if (!(error instanceof ApiError) || error.busy || error.code >= SERVER_ERROR) throw error;
      if (error.causes.includes('NamespaceTerminating') || error.code === NOT_FOUND) return true;
      return refusedWith(error, FORBIDDEN, UNAUTHORIZED) && this.clock.elapsed() - since < DOUBT_MS;
    }
  }
}
