import { describe, expect, it } from 'vitest';
import { LoginTrials, MAX_UNANSWERED } from '../../../src/operator/logins/trials.js';

async function refusalsAfter(outcomes) {
  const trials = new LoginTrials();
  let refusals = 0;
  for (const [index, outcome] of outcomes.entries())
    (await trials.turn({ fingerprint: 'f', place: `node${index}` }, undefined, () => refusals++))(outcome);
  return refusals;
}

describe('a server that hangs up on a password', () => {
  const silences = (amount) => Array(amount).fill('unanswered');

  it('has refused it once that has happened several times in a row', async () => {
    expect(await refusalsAfter(silences(MAX_UNANSWERED - 1))).toBe(0);
    expect(await refusalsAfter(silences(MAX_UNANSWERED))).toBe(1);
    expect(await refusalsAfter(['accepted', ...silences(MAX_UNANSWERED + 1)])).toBe(1);
  });

  it('has not while logins succeed in between', async () => {
    expect(await refusalsAfter(Array(9).fill(['unanswered', 'accepted']).flat())).toBe(0);
  });
});
