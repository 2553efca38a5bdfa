import { messageOf } from '../../io/errors.js';
import type { Named } from '../../model/node.js';
import { WorkQueue, type PassEnd } from '../../runtime/queue.js';
import { CONFLICT, NOT_FOUND, unlessRefused } from './api.js';
import type { Versioned } from './cache.js';
import type { Term } from './election.js';
import { EventRecorder, type Notice, type RecorderContext } from './events.js';
import type { Resource } from './objects.js';
import { statusPatch } from './status-patch.js';

const RETRY_MS = 500;

interface WriterContext extends RecorderContext {
  readonly settings: { identity: string; resyncMs: number };
  readonly term: Term;
}

interface Kind {
  readonly resource: Resource;
  /** What the log calls one. */
  readonly noun: string;
  readonly cache: { wrote(answer: unknown): void };
  readonly concurrency: number;
  /** Works out one object's status, and writes it if it is new. One that rejects is logged and tried again. */
  readonly pass: (key: string) => Promise<PassEnd>;
}

/** The queue of one kind of object whose status is worked out from the caches, and the writes and Events that come of it. */
export class StatusWriter extends WorkQueue {
  private readonly events: EventRecorder;

  constructor(
    private readonly context: WriterContext,
    private readonly kind: Kind,
  ) {
    const { clock, log, settings, term } = context;
    const { resource, noun, concurrency, pass } = kind;
    const failed = (key: string, error: unknown): PassEnd => {
      if (!term.signal.aborted)
        log.error(`Cannot update a ${noun}.`, { [noun]: key, error: messageOf(error) });
      return { result: 'failed' };
    };
    super({
      clock,
      concurrency,
      resyncMs: settings.resyncMs,
      retryMs: RETRY_MS,
      pass: (key) => pass(key).catch((error: unknown) => failed(key, error)),
    });
    this.events = new EventRecorder(context, resource);
  }

  /** Resolves once the passes in flight have ended and their Events are sent. */
  override async stop(): Promise<void> {
    await super.stop();
    await this.events.flush();
  }

  /** False if the object has changed, so that no rollout advances from a stale copy. Its watch brings another pass. */
  async write(object: Named & Versioned, status: object, notices: readonly Notice[]): Promise<boolean> {
    const { api, term } = this.context;
    const request = statusPatch(this.kind.resource, object, status, 'resourceVersion');
    const answer = await unlessRefused(api.send(request, term.signal), CONFLICT, NOT_FOUND);
    if (answer === undefined) return false;
    this.kind.cache.wrote(answer);
    for (const notice of notices) this.events.record(object, notice, term.signal);
    return true;
  }
}
