/** Plays a scenario under change control with the operator in place of each command. It also runs while the clock strikes. */
import { vi } from 'vitest';
import { clockOf } from './calendar.js';
import { startCluster } from './operator.js';
import { judgeLockouts } from './oracle/guards.js';
import { judgeLiveness } from './oracle/liveness.js';
import { freshRunOf } from './oracle/oracle.js';
import type { Run } from './oracle/run.js';
import { judgeSoaks } from './oracle/soaks.js';
import { judgeStates, judgeWaivers } from './oracle/waivers.js';
import { judgeWindows } from './oracle/windows.js';
import type { Config } from './scenario.js';
import { begin, Outcome, type Play } from './sequence.js';
import { tellFalls, tellStep, tellWrites } from './story.js';
import { World } from './world.js';

/** The result gives what has happened since. The operator has no exit status, but for each config's Ready. */
function watch(world: World) {
  world.forget();
  const [start, began] = [world.sights(), world.now];
  return (): Run => {
    const { sent, falls, waivers, configs, now: ended } = world;
    const seen = { start, began, sent, falls, waivers, ended, end: world.sights() };
    return freshRunOf({ ...seen, kind: 'the operator', flags: {}, exit: 1, errors: '' }, configs);
  };
}

function judgeControls(run: Run, outcome: Outcome) {
  outcome.story.push(
    `the operator runs at ${clockOf(run.began)}`,
    ...tellWrites(run.sent),
    ...tellFalls(run.falls),
  );
  judgeLockouts(run.sent, outcome);
  judgeWaivers(run, outcome);
  judgeWindows(run, outcome);
}

const specOf = (config: Config) => JSON.stringify({ ...config, suspend: undefined, windows: undefined });

function isLive(run: Run) {
  const trial = new Outcome();
  judgeLiveness(run, true, trial);
  return trial.broken.size === 0;
}

export const playOperator: Play = async (scenario, cli) => {
  const outcome = begin(scenario, cli);
  const world = new World(scenario.members);
  const cluster = await startCluster(world, { mayStall: true });
  let known: string[] = [];

  async function strike(step) {
    world.take(step);
    outcome.story.push(tellStep(step));
    const since = watch(world);
    cluster.clock.catchUp();
    await vi.waitUntil(() => isLive(since()), { timeout: 15_000, interval: 10 }).catch(() => false);
    await cluster.rest();
    const run = since();
    judgeControls(run, outcome);
    judgeLiveness(run, true, outcome);
    if (run.sent.length > 0) outcome.check('liveness', 'the operator acts unasked');
  }

  try {
    for (const step of scenario.steps) {
      if (['refuse', 'plan', 'rollback', 'drift'].includes(step.kind)) continue;
      if (!['apply', 'apply --plan', 'wait'].includes(step.kind)) {
        world.take(step);
        outcome.story.push(tellStep(step));
        continue;
      }
      const since = watch(world);
      const atRest = await cluster.converge(async () => {
        const run = since();
        judgeControls(run, outcome);
        // A rollout that began earlier has had some of its waves, and a repair after one has none.
        for (const config of run.configs.filter((each) => !known.includes(specOf(each))))
          judgeSoaks({ ...run, exit: cluster.isReady(config.name) ? 0 : 1 }, outcome, [config]);
        known = run.configs.map(specOf);
        judgeStates(watch(world)(), cluster.states(), outcome);
        if (step.kind === 'wait') await strike(step);
      });
      outcome.check(
        'liveness',
        'the operator comes to rest',
        !atRest && `it does not: ${[...tellWrites(world.sent), ...cluster.conditions()].join('; ')}`,
      );
      if (outcome.broken.size > 0) {
        outcome.story.push(...cluster.conditions());
        break;
      }
    }
  } finally {
    cluster.close();
  }
  return outcome;
};
