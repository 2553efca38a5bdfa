/** The seeds that failed, and for each broken rule the shortest story that still breaks it. */
import { groupBy } from '../../src/data/group-by.js';
import { scenarioFor } from './generator.js';
import type { Scenario } from './scenario.js';
import type { Outcome } from './sequence.js';
import { shrink } from './shrink.js';

export interface Failure {
  readonly seed: number;
  readonly rule: string;
  readonly story: readonly string[];
}

function tally(title: string, failures: readonly Failure[]) {
  const seeds = [...new Set(failures.map(({ seed }) => seed))];
  return `"${title}" fails on ${seeds.length} of the seeds, first on ${seeds.slice(0, 8).join(', ')}`;
}

export async function explain(failures: readonly Failure[], play: (scenario: Scenario) => Promise<Outcome>) {
  const byInvariant = groupBy(failures, ({ rule }) => rule.split(':')[0]);
  const parts = [[...byInvariant].map(([invariant, some]) => tally(invariant, some)).join('\n')];
  for (const [rule, some] of groupBy(failures, (failure) => failure.rule)) {
    let { story } = some[0];
    await shrink(scenarioFor(some[0].seed), async (scenario) => {
      const outcome = await play(scenario);
      if (outcome.broken.has(rule)) story = outcome.story;
      return outcome.broken.has(rule);
    });
    parts.push([`${tally(rule, some)}. The first, cut down:`, ...story].join('\n  '));
  }
  return [...parts, 'Repeat one with FLEET_SEED=n FLEET_SEQUENCES=1.'].join('\n\n');
}
