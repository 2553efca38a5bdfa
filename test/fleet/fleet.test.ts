/**
 * FLEET_SEQUENCES=10000 runs the long form. FLEET_SEED is the first seed, and each sequence takes the next,
 * so FLEET_SEED=n FLEET_SEQUENCES=1 repeats the one that a failure names. FLEET_CLUSTERS=1 plays only those with a cluster.
 * FLEET_SHRINK=0 prints a failing story as it is.
 */
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { startCli } from './cli.js';
import { controlledScenarioFor } from './controls.js';
import { LEAST_PER_THOUSAND } from './coverage.js';
import { explain, type Failure } from './failures.js';
import { scenarioFor } from './generator.js';
import { playOperator } from './operator-sequence.js';
import { playAudited, playCommands, playTwins, type Play } from './sequence.js';

const SHORT_FORM = 200;
const SEQUENCES = Number(process.env.FLEET_SEQUENCES ?? SHORT_FORM);
const SEED = Number(process.env.FLEET_SEED ?? 1);
/** The operator takes several times as long as the commands. */
const TWINS_EVERY = 12;
const CLUSTERED_TWINS_EVERY = 3;
const CONTROLLED_EVERY = 4;
const CONTROLLED_OPERATOR_EVERY = 40;
const ONLY_CLUSTERS = process.env.FLEET_CLUSTERS === '1';

const hasCluster = (seed: number) => scenarioFor(seed).members.some(({ cluster }) => cluster);
const seeds = Array.from({ length: SEQUENCES }, (_, index) => SEED + index).filter(
  (seed) => !ONLY_CLUSTERS || hasCluster(seed),
);
const timeout = 300_000 + SEQUENCES * 1000;

/** The journal syncs each line, which costs nothing in memory. */
function memoryFolder() {
  const folder = mkdtempSync(join(existsSync('/dev/shm') ? '/dev/shm' : tmpdir(), 'acms-fleet-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

async function hold(play: Play, chosen: number[], least: Record<string, number>, scenarioOf = scenarioFor) {
  const cli = await startCli(memoryFolder());
  const counts = new Map<string, number>();
  const failures: Failure[] = [];
  for (const seed of chosen) {
    const scenario = scenarioOf(seed);
    const outcome = await play(scenario, cli).catch((cause) => {
      throw new Error(`seed ${seed} crashed`, { cause });
    });
    for (const rule of outcome.exercised) counts.set(rule, (counts.get(rule) ?? 0) + 1);
    for (const rule of outcome.broken) failures.push({ seed, scenario, rule, story: outcome.story });
  }
  if (SEQUENCES > SHORT_FORM)
    console.log(
      [...counts]
        .map(([rule, count]) => `${rule}: ${count}`)
        .sort()
        .join('\n'),
    );
  if (failures.length > 0) expect.fail(await explain(failures, (scenario) => play(scenario, cli)));

  if (SEQUENCES < SHORT_FORM || ONLY_CLUSTERS) return;
  const neglected = Object.entries(least).filter(
    ([rule, share]) => (counts.get(rule) ?? 0) < Math.floor((share * SEQUENCES) / 1000),
  );
  expect(neglected, 'rules that had too little to judge').toEqual([]);
}

it(`keeps a fleet safe and converges it through ${SEQUENCES} sequences from seed ${SEED}`, { timeout }, () =>
  hold(playCommands, seeds, LEAST_PER_THOUSAND.commands),
);

it('reaches the same state by the operator as by the CLI', { timeout }, () =>
  hold(
    playTwins,
    seeds.filter(
      (seed) => SEQUENCES === 1 || seed % (hasCluster(seed) ? CLUSTERED_TWINS_EVERY : TWINS_EVERY) === 0,
    ),
    LEAST_PER_THOUSAND.twins,
  ),
);

it('obeys waivers, windows and soaks, and keeps a journal that shows tampering', { timeout }, () =>
  hold(
    playAudited,
    seeds.filter((seed) => SEQUENCES === 1 || seed % CONTROLLED_EVERY === 0),
    LEAST_PER_THOUSAND.controls,
    controlledScenarioFor,
  ),
);

it('holds the operator to the same controls, and has it act unasked when they end', { timeout }, () =>
  hold(
    playOperator,
    seeds.filter((seed) => SEQUENCES === 1 || seed % CONTROLLED_OPERATOR_EVERY === 11),
    LEAST_PER_THOUSAND.operator,
    (seed) => controlledScenarioFor(seed, true),
  ),
);
