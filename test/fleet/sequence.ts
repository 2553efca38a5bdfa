/** Plays a scenario, and collects the oracle's verdicts. It ends at the first command that breaks a rule. */
import { diceFor } from '../faults/dice.js';
import type { Cli } from './cli.js';
import { startCluster } from './operator.js';
import { isStaged } from './oracle/canaries.js';
import { judgeSharedWrites } from './oracle/clusters.js';
import { judgeLockouts } from './oracle/guards.js';
import { Oracle } from './oracle/oracle.js';
import type { Invariant, Verdicts } from './oracle/run.js';
import { isShared } from './oracle/stores.js';
import { isCommand, type Command, type Scenario } from './scenario.js';
import { tellCommand, tellFleet, tellStep, tellWrites } from './story.js';
import { judgeJournal } from './tampering.js';
import { World } from './world.js';

export class Outcome implements Verdicts {
  readonly story: string[] = [];
  /** Each time that a rule had something to judge, as `invariant: rule`. */
  readonly exercised: string[] = [];
  readonly broken = new Set<string>();
  /** Of the journal, as the runs printed them. */
  readonly heads: string[] = [];

  check(invariant: Invariant, rule: string, breach?: string | false) {
    this.exercised.push(`${invariant}: ${rule}`);
    if (!breach) return;
    this.broken.add(`${invariant}: ${rule}`);
    this.story.push(`BROKEN (${invariant}): ${breach}`);
  }
}

export type Play = (scenario: Scenario, cli: Cli) => Promise<Outcome>;

async function observe(cli: Cli, world: World, command: Command, { story, heads }: Outcome) {
  const [start, began] = [world.sights(), world.now];
  const answer = await cli.run(world, command);
  const { sent, falls, waivers, now: ended } = world;
  const seen = { ...command, ...answer, start, end: world.sights(), sent, falls, waivers, began, ended };
  story.push(...tellCommand(seen));
  if (answer.result?.head) heads.push(answer.result.head);
  return seen;
}

export function begin({ members }: Scenario, cli: Cli) {
  const outcome = new Outcome();
  outcome.story.push(...tellFleet(members));
  cli.reset();
  return outcome;
}

export const playCommands: Play = async (scenario, cli) => {
  const outcome = begin(scenario, cli);
  const [world, oracle] = [new World(scenario.members), new Oracle(outcome)];
  for (const step of scenario.steps) {
    if (isCommand(step)) oracle.judge(await observe(cli, world, step, outcome), world.configs);
    else {
      world.take(step);
      outcome.story.push(tellStep(step));
    }
    if (outcome.broken.size > 0) break;
  }
  return outcome;
};

/** The journal that the commands leave is then checked, tampered with, and checked again. */
export const playAudited: Play = async (scenario, cli) => {
  const outcome = await playCommands(scenario, cli);
  if (outcome.broken.size === 0) await judgeJournal(cli, outcome, diceFor(outcome.story.join().length));
  return outcome;
};

/** Two fleets live through the same edits and incidents. Where one gets a plain `apply`, the other gets the operator. */
export const playTwins: Play = async (scenario, cli) => {
  const outcome = begin(scenario, cli);
  const [ours, theirs] = [new World(scenario.members), new World(scenario.members)];
  const cluster = await startCluster(theirs);
  try {
    for (const step of scenario.steps) {
      if (['refuse', 'plan', 'rollback'].includes(step.kind)) continue;
      if (!isCommand(step)) {
        for (const world of [ours, theirs]) world.take(step);
        outcome.story.push(tellStep(step));
        continue;
      }
      const { exit, end, sent, errors } = await observe(cli, ours, { kind: 'apply', flags: {} }, outcome);
      const staged = ours.configs.some(isStaged);
      // They need not agree once a write has failed or a rollout has halted, or on manifests that only the CLI rejects whole.
      if (exit !== 0 && (staged || errors.includes('error:') || sent.some(({ refused }) => refused))) break;

      const atRest = await cluster.converge();
      outcome.story.push('the operator runs on the twin fleet', ...tellWrites(theirs.sent));
      judgeLockouts(theirs.sent, outcome);
      judgeSharedWrites('the operator', theirs.sent, theirs.members, outcome);
      const [difference] = theirs.sights().flatMap(({ name, state }, index) =>
        Object.keys(state)
          .filter((path) => state[path] !== end[index].state[path])
          .map(
            (path) =>
              `${name} has ${path}=${end[index].state[path]} by the CLI and ${state[path]} by the operator`,
          ),
      );
      const breach = difference ?? (!atRest && 'the operator does not come to rest');
      const rule =
        sent.length === 0 ? 'nothing is written' : staged ? 'a rollout completes' : 'values are written';
      outcome.check('parity', rule, breach && `${breach} (${cluster.conditions().join('; ')})`);
      if (sent.some((write) => isShared(write, ours.members)))
        outcome.check('parity', 'members share a write');
      if (outcome.broken.size > 0) break;
    }
  } finally {
    cluster.close();
  }
  return outcome;
};
