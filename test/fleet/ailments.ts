/** What a change can do to a frail node. Each says whether it made a difference. */
import type { SimulatedNode } from '../../src/simulator/node/index.js';
import type { Ailment } from './scenario.js';
import { setByHand, stateOf, type State } from './state.js';

interface Machine {
  readonly node: SimulatedNode;
  down: boolean;
  hides: boolean;
  failedTasks: number;
}

interface Sent {
  readonly changes: readonly { readonly path: string }[];
  readonly before: State;
}

const ORDERS = { application: 'ORDERS' };

function strike(part: 'qti' | typeof ORDERS, how: 'stop' | 'restart') {
  return ({ node }: Machine) => {
    const ran = node.acms.entitiesOf(part)[0].state === 'running';
    if (ran) node[how](part);
    return ran;
  };
}

export const AILMENTS: Record<Ailment, (machine: Machine, written: readonly Sent[]) => boolean> = {
  'ORDERS stops': strike(ORDERS, 'stop'),
  'ORDERS restarts': strike(ORDERS, 'restart'),
  'qti stops': strike('qti', 'stop'),
  'goes dark': (machine) => (machine.down = true),
  'hides its processes': (machine) => (machine.hides = true),
  'fails its tasks'(machine) {
    const runs = machine.node.acms.entitiesOf(ORDERS)[0].state === 'running';
    if (runs) machine.failedTasks = 5000 + machine.failedTasks * 10;
    return runs;
  },
  'loses the values'({ node }, written) {
    const held = JSON.stringify(stateOf(node));
    for (const { changes, before } of written.toReversed())
      for (const { path } of changes) if (before[path] !== undefined) setByHand(node, path, before[path]);
    return JSON.stringify(stateOf(node)) !== held;
  },
};
