import { expect, it } from 'vitest';
import { PasswordTrials } from '../../src/dcl/password-trials.js';

const at = (place, password = 'secret') => ({ username: 'ACMSOPS', password, place });
const settled = () => new Promise((resolve) => setImmediate(resolve));

it('sends a password to one place until it is proved, and then to three at a time', async () => {
  const trials = new PasswordTrials();
  const verdicts = [];
  for (const place of 'abcdef') void trials.permit(at(place)).then((verdict) => verdicts.push(verdict));
  await settled();
  expect(verdicts).toHaveLength(1);
  verdicts[0]('accepted');
  await settled();
  expect(verdicts).toHaveLength(4);
});

it.each(['refused', 'unanswered'])(
  'stops after a password is %s three times, and tells all who wait',
  async (outcome) => {
    const trials = new PasswordTrials();
    const attempts = [...'abcdefghijkl'].map(async (place) => (await trials.permit(at(place)))(outcome));
    const withheld = (await Promise.allSettled(attempts)).filter(({ reason }) => /was not sent/.test(reason));
    expect(withheld).toHaveLength(9);
    await trials.permit(at('a', 'another'));
  },
);

it('does not hold silence against a proved password', async () => {
  const trials = new PasswordTrials();
  (await trials.permit(at('a')))('accepted');
  for (const place of 'bcdef') (await trials.permit(at(place)))('unanswered');
});

it('does not send a password again where it was refused, but does elsewhere', async () => {
  const trials = new PasswordTrials();
  (await trials.permit(at('a')))('refused');
  await expect(trials.permit(at('a'))).rejects.toThrow('refused 1 time (a)');
  await trials.permit(at('b'));
});

it('lets a caller that is cancelled leave the queue, and serves the next', async () => {
  const trials = new PasswordTrials();
  const verdict = await trials.permit(at('a'));
  const run = new AbortController();
  const [second, third] = [trials.permit(at('b'), run.signal), trials.permit(at('c'))];
  run.abort();
  await expect(second).rejects.toThrow('cancelled');
  verdict('unknown');
  await third;
});
