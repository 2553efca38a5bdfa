/** What can go wrong at a step of a restart. */
import { FAULTS } from '../../../src/simulator/faults.js';
import type { TestNode } from '../../support/fleet.js';

/** The folders whose journal can no longer be written. */
export const fullDisks = new Set<string>();

/** The command's own handler is the last, and the test runner's are left alone. */
const pressControlC = () => void process.listeners('SIGINT').at(-1)('SIGINT');

const EVENTS = {
  'it does not come back'({ node }: TestNode) {
    const run = node.operations.run.bind(node.operations);
    node.operations.run = (operation) => {
      const said = run(operation);
      if (operation.action === 'start' && !said) node.stop(operation.part);
      return said;
    };
  },
  'a bystander stops': ({ node }: TestNode) => node.stop({ application: 'STOCK' }),
  'the manager stops': ({ node }: TestNode) => node.stop('manager'),
  'the node falls silent': (served: TestNode) => (served.silent = true),
  'the journal fails': (_: TestNode, journal: string) => fullDisks.add(journal),
  'Ctrl-C': pressControlC,
  'Ctrl-C twice': () => [pressControlC(), pressControlC()],
};

export const MISHAPS = [...Object.keys(FAULTS), ...Object.keys(EVENTS)];

export interface Mishap {
  readonly what: string;
  /** It is aimed at this stop, start or write, counted from 0, and strikes so many calls later. -1 is the first call of all. */
  readonly step: number;
  readonly later: number;
}

/** Arms `served`. The result counts its steps, and names the call that was struck. */
export function inflict(served: TestNode, journal: string, mishap?: Mishap) {
  const tally = { steps: 0, struck: undefined };
  let countdown = mishap?.step === -1 ? 0 : -1;
  served.onCall = ({ name, isWrite }) => {
    if ((isWrite || /^(ACMSMGR )?(STOP|START)/.test(name)) && tally.steps++ === mishap?.step)
      countdown = mishap.later;
    if (countdown-- !== 0) return undefined;
    tally.struck = name;
    if (mishap.what in FAULTS) return mishap.what;
    EVENTS[mishap.what](served, journal);
    return undefined;
  };
  return tally;
}
