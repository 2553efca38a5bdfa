/** Runs nodes side by side, with a bound on how many are connected at once. */
import { sharingKeys } from '../../model/neighbours.js';
import type { AcmsNode } from '../../model/node.js';
import type { Connect, Session } from '../port.js';
import type { Pacer } from './pacer.js';

export interface FleetOptions {
  readonly connect: Connect;
  /** One for the whole run, so that its bound holds across calls that overlap. */
  readonly pacer: Pacer;
}

/** Results are in the order of `nodes`. A node's session is closed before its place goes to the next. */
export async function eachNode<T>(
  nodes: readonly AcmsNode[],
  { connect, pacer }: FleetOptions,
  work: (node: AcmsNode, session: Session) => Promise<T>,
): Promise<T[]> {
  const connected = async (node: AcmsNode): Promise<T> => {
    const session = connect(node);
    try {
      return await work(node, session);
    } finally {
      await session.close();
    }
  };
  return Promise.all(nodes.map((node) => pacer.run(() => connected(node))));
}

/** Neighbours take turns, so that each reads what the last has written to the files that they have in common. */
export class Turns {
  private readonly busy = new Map<string, Promise<unknown>>();

  async take<T>(node: AcmsNode, work: () => Promise<T>): Promise<T> {
    const keys = sharingKeys(node);
    const result = Promise.allSettled(keys.flatMap((key) => this.busy.get(key) ?? [])).then(work);
    for (const key of keys) this.busy.set(key, result);
    try {
      return await result;
    } finally {
      for (const key of keys) if (this.busy.get(key) === result) this.busy.delete(key);
    }
  }
}

/**
 * Keeps some sessions open from planning to applying, so that a node sees one connection in a run.
 * Past `capacity`, a node is connected to again: open sockets stay bounded on any fleet.
 */
export class HeldSessions {
  private readonly held = new Map<AcmsNode, Session>();
  private readonly wanted = new Set<AcmsNode>();

  constructor(
    private readonly open: Connect,
    private readonly capacity: number,
  ) {}

  readonly connect: Connect = (node) => {
    const session = this.held.get(node) ?? this.open(node);
    this.held.delete(node);
    return {
      driver: (target) => session.driver(target),
      monitor: () => session.monitor(),
      close: async () => {
        if (this.wanted.delete(node) && this.held.size < this.capacity) this.held.set(node, session);
        else await session.close();
      },
    };
  };

  /** Asks that the node's current session outlive its next `close`. */
  hold(node: AcmsNode): void {
    this.wanted.add(node);
  }

  async closeAll(): Promise<void> {
    await Promise.all([...this.held.values()].map((session) => session.close()));
    this.held.clear();
  }
}
