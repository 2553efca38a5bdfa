/** A node that was down during `doctor --pin` has no host key. It is not contacted, and does not stop the others. */
import { displayName, type AcmsNode } from '../../model/node.js';
import type { Connect, Session, Unread } from '../../reconcile/port.js';
import { someOf } from '../../text/words.js';
import type { Terminal } from '../terminal/terminal.js';

const REASON = 'no host key is pinned, so it is not contacted; run "acmsctl doctor --pin"';

function isUnpinned({ spec: { ssh } }: AcmsNode): boolean {
  return ssh?.hostKey === '' || ssh?.jump?.hostKey === '';
}

/** The manifests are not valid until it is pinned, so the run fails whichever nodes it is for. */
export function failIfUnpinned(allNodes: readonly AcmsNode[], terminal: Terminal): void {
  const names = unpinnedNames(allNodes);
  if (names === '') return;
  terminal.err(`error: ${names}: ${REASON}. Until then the exit status is 1`);
  terminal.exit(1);
}

/** Empty if every node has its key. */
export function unpinnedNames(nodes: readonly AcmsNode[]): string {
  const names = nodes.filter(isUnpinned).map(displayName);
  return names.length === 0 ? '' : someOf(names, 5);
}

function unread(): Promise<Unread> {
  return Promise.resolve({ kind: 'unread', reason: REASON, unreachable: true });
}

const UNCONTACTED: Session = {
  driver: () => ({
    read: unread,
    objection: () => REASON,
    write: () => Promise.resolve({ kind: 'refused', reason: REASON }),
  }),
  monitor: () => ({ processes: unread, logPage: unread, clock: unread }),
  close: () => Promise.resolve(),
};

/** Not by RPC either, which needs no key: that would change a node's running values and leave the stored ones. */
export function pinnedOnly(connect: Connect, present: (node: AcmsNode) => AcmsNode): Connect {
  return (node) => ([node, present(node)].some(isUnpinned) ? UNCONTACTED : connect(node));
}
