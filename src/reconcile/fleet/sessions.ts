/** Runs nodes side by side, with a bound on how many are connected at once. */
import { addressesOf, type AcmsNode } from '../../model/node.js';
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

/** Nodes with one address take turns at `work`, so that the guards of each see what the other wrote. */
export function twinsInTurn<T>(work: (node: AcmsNode, session: Session) => Promise<T>): typeof work {
  const busy = new Map<string, Promise<unknown>>();
  return (node, session) => {
    const addresses = addressesOf(node);
    const ahead = addresses.flatMap((address) => busy.get(address) ?? []);
    const result = Promise.allSettled(ahead).then(() => work(node, session));
    for (const address of addresses) busy.set(address, result);
    return result;
  };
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
