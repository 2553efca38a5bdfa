import { expect, it } from 'vitest';
import { startsAs } from '../../src/model/quotas.js';

it.each([
  ['wsdefault', 65_001, 65_008, true],
  ['wsdefault', 65_009, 65_008, false],
  ['wsdefault', 64_992, 65_008, false],
  ['wsextent', 90_000, 322_992, false],
  ['bytlm', 1_777_777, 1_775_409, true],
  ['bytlm', 350_000, 347_184, true],
  ['bytlm', 351_000, 350_000, false],
  ['bytlm', 1_004_096, 1_000_000, false],
  ['bytlm', 130_048, 128_000, false],
  ['bytlm', 350_000, 350_064, false],
  ['enqlm', 32_767, 16_776_959, true],
  ['enqlm', 4000, 16_776_959, false],
  ['fillm', 127, 128, false],
])('a process that starts with %s %i can show %i: %s', (field, stored, running, expected) => {
  expect(startsAs('tsc', field, String(stored), String(running))).toBe(expected);
});
