import type { AcmsNode } from '../model/node.js';
import { RateFloor } from '../runtime/rate-floor.js';
import { aborted, untilEither, withChildSignal } from '../runtime/signals.js';
import { Coordinator } from './configs/coordinator.js';
import { underTerm, type Context } from './context.js';
import { Inventory } from './inventory.js';
import { Election, type ElectionOptions, type Term } from './kube/election.js';
import { Lease } from './kube/lease.js';
import { Controller } from './nodes/controller.js';
import { COORDINATOR_ANNOTATION, leaseName } from './resources/names.js';
import { WaiverStatuses } from './waivers/statuses.js';

/** How long applies in flight may go on after a request to stop. Kubernetes allows 30 s by default. */
const GRACE_MS = 20_000;

/** One replica: it stands by until it wins the Lease of its shard, and again if it loses it. */
export class Operator {
  private readonly election: Election;
  /** One for all terms, so that to lose the Lease and win it again earns no passes. */
  private readonly floor: RateFloor;
  private controller: Controller | undefined;

  constructor(private readonly context: Context) {
    this.election = electionFor(context, context.settings.shard?.name, (known) =>
      this.controller?.leaseAnnotations(known),
    );
    this.floor = new RateFloor(context.clock, context.settings.spacingMs);
  }

  /** The valid nodes that this process looks after now. A standby has none. */
  ownNodes(): AcmsNode[] {
    return this.controller?.heldNodes().flatMap(({ parsed }) => parsed.value ?? []) ?? [];
  }

  /** Gives the node a pass as soon as the floor allows. It ends no back-off, stall or hold. */
  hint(node: AcmsNode): void {
    this.controller?.hint(node);
  }

  /** A replica that stands by is ready, or an upgrade would wait for it for ever. */
  whyNotReady(): string | undefined {
    if (!this.election.connected) return 'the Lease has not been read';
    return this.controller?.current === false ? 'the caches are not in step with the API server' : undefined;
  }

  /** Resolves once `stop` has aborted, the work in flight has ended, and the Lease is released. */
  run(stop: AbortSignal): Promise<void> {
    return this.election.run(stop, (term) => this.lead(term, stop));
  }

  /** Each term starts with empty caches, so that nothing is decided from what an earlier one knew. */
  private lead(term: Term, stop: AbortSignal): Promise<void> {
    return withChildSignal(term.signal, async (working) => {
      const context = underTerm(this.context, term, working.signal);
      const inventory = new Inventory(context);
      const controller = new Controller(context, inventory, this.floor);
      this.controller = controller;
      const watching = Promise.all([inventory.run(working.signal), controller.watch()]);

      let cancelGrace: (() => void) | undefined;
      await untilEither(stop, term.signal, (stopping) => {
        void aborted(stopping).then(
          () => (cancelGrace = context.clock.after(GRACE_MS, () => working.abort())),
        );
        return Promise.all([controller.run(stopping), this.coordinate(term, inventory, stopping)]);
      });
      cancelGrace?.();
      working.abort();
      await watching;
      this.controller = undefined;
    });
  }

  /** The leaders of the shards elect one of their number to coordinate. Without shards there is only one. */
  private coordinate(shardTerm: Term, inventory: Inventory, stop: AbortSignal): Promise<void> {
    const lead = (term: Term): Promise<void> =>
      untilEither(stop, term.signal, async (stopping) => {
        const context = underTerm(this.context, term, stopping);
        await Promise.all([
          new Coordinator(context, inventory).run(),
          new WaiverStatuses(context, inventory).run(),
        ]);
      });
    return this.context.settings.shard
      ? electionFor(this.context, undefined, () => ({
          [COORDINATOR_ANNOTATION]: this.context.settings.identity,
        })).run(stop, lead)
      : lead(shardTerm);
  }
}

function electionFor(
  { api, clock, log, settings }: Context,
  shard: string | undefined,
  annotate: ElectionOptions['annotate'],
): Election {
  const { name, namespace, durationMs } = settings.lease;
  const lease = new Lease(api, clock, namespace, leaseName(name, shard));
  return new Election({ lease, identity: settings.identity, durationMs, clock, log, annotate });
}
