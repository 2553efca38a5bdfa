import { within } from '../figure.js';
import { startFleet, type Fleet } from '../fleet.js';
import { probe } from '../probing.js';
import { sideBySide, type Sample } from '../sampling.js';
import type { Scenario } from '../workspace.js';

/** "As fast" allows for the spread between runs, and for dialling the silent nodes. */
const AS_FAST = 1.1;
const ROUNDS = 3;

export const silent: Scenario = async (workspace) => {
  const all = await startFleet(workspace, { nodes: 1000, scope: 'active', simulator: ['--silent=10%'] });
  const live = all.only((number) => number % 10 !== 0);
  await live.converge();
  const unread = (fleet: Fleet): string => `--silent=${fleet.size - live.size}`;
  const audit = (fleet: Fleet) => (): Promise<Sample> => probe(fleet, 'audit', unread(fleet));
  const apply = (fleet: Fleet) => (): Promise<Sample> => {
    fleet.changeConfig();
    return probe(fleet, 'apply', workspace.path('journal'), unread(fleet));
  };
  const work = '900 nodes among 100 silent, against 900 alone';
  return [
    within(`drift, ${work}`, ...(await sideBySide(ROUNDS, audit(all), audit(live))), AS_FAST),
    within(`apply, ${work}`, ...(await sideBySide(ROUNDS, apply(all), apply(live))), AS_FAST),
  ];
};
