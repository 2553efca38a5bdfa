/** The seeds that failed, and for each broken rule the shortest story that still breaks it. */
import { groupBy } from '../../src/data/group-by.js';
import type { Scenario } from './scenario.js';
import type { Outcome } from './sequence.js';
import { shrink } from './shrink.js';

export interface Failure {
  readonly seed: number;
  readonly scenario: Scenario;
  readonly rule: string;
  readonly story: readonly string[];
}

/** It takes hundreds of plays for each rule. */
const SHRINKS = process.env.FLEET_SHRINK !== '0';

function tally(title: string, failures: readonly Failure[]) {
  const seeds = [...new Set(failures.map(({ seed }) => seed))];
  return `"${title}" fails on ${seeds.length} of the seeds, first on ${seeds.slice(0, 8).join(', ')}`;
}

export async function explain(failures: readonly Failure[], play: (scenario: Scenario) => Promise<Outcome>) {
  const byInvariant = groupBy(failures, ({ rule }) => rule.split(':')[0]);
  const parts = [[...byInvariant].map(([invariant, some]) => tally(invariant, some)).join('\n')];
  for (const [rule, some] of groupBy(failures, (failure) => failure.rule)) {
    let { story } = SHRINKS ? some[0] : some.toSorted((a, b) => a.story.length - b.story.length)[0];
    if (SHRINKS)
      await shrink(some[0].scenario, async (scenario) => {
        const outcome = await play(scenario);
        if (outcome.broken.has(rule)) story = outcome.story;
        return outcome.broken.has(rule);
      });
    parts.push(
      [`${tally(rule, some)}. ${SHRINKS ? 'The first, cut down' : 'The shortest'}:`, ...story].join('\n  '),
    );
  }
  return [...parts, 'Repeat one with FLEET_SEED=n FLEET_SEQUENCES=1.'].join('\n\n');
}
