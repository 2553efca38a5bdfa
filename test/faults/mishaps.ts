/** What goes wrong in a schedule, and when. */
import { FAULTS } from '../../src/simulator/faults.js';
import type { TestNode } from '../support/fleet.js';
import type { Dice } from './dice.js';
import { meddle } from './settings.js';
import type { Witness } from './witness.js';

const EVENTS = {
  'manager restarts': ({ node }: TestNode) => node.restart('manager'),
  'manager stops': ({ node }: TestNode) => node.stop('manager'),
  'ACMS stops': ({ node }: TestNode) => node.stop('acms'),
  'ACMS restarts': ({ node }: TestNode) => node.restart('acms'),
  'application stops': ({ node }: TestNode) => node.stop({ application: 'ORDERS' }),
  'application restarts': ({ node }: TestNode) =>
    node.acms.running && node.restart({ application: 'ORDERS' }),
  'node reboots': (served: TestNode) => void served.restart('openvms'),
  'node falls silent': (served: TestNode) => (served.silent = true),
  'person meddles': ({ node }: TestNode, dice: Dice) => meddle(node, dice),
};

export const MISHAPS = [...Object.keys(FAULTS), ...Object.keys(EVENTS), 'run is stopped'];

export interface Mishap {
  readonly what: string;
  /** It is aimed at this write, counted from 0. Left out: at the first call or command. */
  readonly write?: number;
  /** How many calls and commands after that it strikes, and how many in a row. */
  readonly later: number;
  readonly times: number;
}

/** `writes` is about how many writes the run will make. */
export function drawMishaps(dice: Dice, writes: number): Mishap[] {
  return Array.from({ length: dice.between(1, 3) }, () => ({
    what: dice.one([...MISHAPS, 'person meddles', 'person meddles']),
    ...(writes > 0 && dice.chance(0.85)
      ? { write: dice.between(0, writes - 1), later: dice.one([0, 0, 0, 1, 1, 2, 4]) }
      : { later: dice.between(0, 12) }),
    times: dice.one([1, 1, 1, 2, 4]),
  }));
}

interface Stage {
  readonly witness: Witness;
  readonly dice: Dice;
  readonly stop: () => void;
}

/** Arms `served`. The list that is returned grows by each mishap that strikes. */
export function inflict(served: TestNode, mishaps: readonly Mishap[], { witness, dice, stop }: Stage) {
  const struck: { what: string; via: string; name: string }[] = [];
  const writesAt: number[] = [];
  let count = 0;
  served.onCall = ({ via, name, isWrite }) => {
    const index = count++;
    if (isWrite) writesAt.push(index);
    let fault;
    for (const { what, write, later, times } of mishaps) {
      const first = (write === undefined ? 0 : writesAt[write]) + later;
      if (!(index >= first && index < first + times)) continue;
      struck.push({ what, via, name });
      if (what in FAULTS) fault = what;
      else if (what === 'run is stopped') stop();
      else {
        EVENTS[what](served, dice);
        witness.disturbed();
        if (what === 'node reboots' || what === 'node falls silent')
          return served.silent ? 'hang' : 'cut-before';
      }
    }
    return fault;
  };
  return struck;
}

export async function heal(served: TestNode, witness: Witness) {
  served.onCall = undefined;
  served.silent = false;
  await served.start('openvms');
  served.node.start({ application: 'ORDERS' });
  witness.disturbed();
}
