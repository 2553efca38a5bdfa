import { expect, test } from 'vitest';
import { durationText, millisecondsOf } from '../../src/text/duration.js';

test.each([
  ['500ms', 500],
  ['45s', 45_000],
  ['1m30s', 90_000],
  ['1h30m', 5_400_000],
  ['90d', 7_776_000_000],
])('%s is read, and written as it was', (text, milliseconds) => {
  expect(millisecondsOf(text)).toBe(milliseconds);
  expect(durationText(milliseconds)).toBe(text);
});

test.each(['', '30', 'm', '-5m', '5 m', '1w', '1h30'])('"%s" is no duration', (text) => {
  expect(millisecondsOf(text)).toBeUndefined();
});

test('a duration is written in two units at most, rounded down', () => {
  expect([0, 1999, 3_659_000, 90_061_000].map(durationText)).toEqual(['0s', '1s', '1h', '1d1h']);
});
