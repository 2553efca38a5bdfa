import { expect, it } from 'vitest';
import { levelsOff } from '../../bench/levelling.js';

it.each([
  ['warms up and then stays', (round) => Math.min(round, 30) + 100, true],
  ['is a saw-tooth on a flat floor', (round) => 100 + (round % 7) * 50, true],
  ['is a saw-tooth on a rising floor', (round) => 100 + round + (round % 7) * 50, false],
  ['was not measured', () => NaN, false],
])('a soak judges a figure that %s', (_, sample, met) => {
  const samples = Array.from({ length: 90 }, (_, round) => sample(round));
  expect(levelsOff({ work: 'heap', by: 'lowest', percent: 10, show: String }, samples).target.met).toBe(met);
});
