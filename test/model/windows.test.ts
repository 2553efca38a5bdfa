import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { closureOf } from '../../src/model/windows.js';

const HOUR = 3_600_000;
const weekly = { kind: 'allow', schedule: '0 2 * * SAT', duration: '4h', timeZone: 'Europe/Oslo' };
const nightly = { ...weekly, schedule: '30 2 * * *', duration: '1h' };
const freeze = { kind: 'deny', from: '2026-12-20T00:00:00Z', until: '2027-01-04T00:00:00Z' };

function opens(windows, time) {
  const closure = closureOf(windows, new Date(time));
  return closure ? (closure.opens ?? 'never') : 'open';
}

describe('windows', () => {
  it.each([
    ['none is open', [], '2026-12-12T00:00Z', 'open'],
    ['one holds its start', [weekly], '2026-12-12T01:00Z', 'open'],
    ['and nothing before it', [weekly], '2026-12-12T00:59:59.999Z', '2026-12-12T01:00:00Z'],
    ['and its last instant', [weekly], '2026-12-12T04:59:59.999Z', 'open'],
    ['and not its end', [weekly], '2026-12-12T05:00Z', '2026-12-19T01:00:00Z'],
    ['summer time moves it in UTC', [weekly], '2027-07-01T00:00Z', '2027-07-03T00:00:00Z'],
    ['deny wins', [weekly, freeze], '2026-12-26T02:00Z', '2027-01-09T01:00:00Z'],
    ['deny alone ends by itself', [freeze], '2026-12-26T02:00Z', '2027-01-04T00:00:00Z'],
    ['deny alone holds nothing before it', [freeze], '2026-12-19T23:59Z', 'open'],
    [
      'a deny can end inside an allow',
      [weekly, { ...freeze, until: '2026-12-26T03:00:00Z' }],
      '2026-12-21T00:00Z',
      '2026-12-26T03:00:00Z',
    ],
    ['an allow that has passed holds for good', [{ ...freeze, kind: 'allow' }], '2027-02-01T00:00Z', 'never'],
    ['so does a deny with no end', [{ kind: 'deny', from: freeze.from }], '2027-02-01T00:00Z', 'never'],
    ['and one that covers every allow', [weekly, { ...weekly, kind: 'deny' }], '2027-02-01T00:00Z', 'never'],
    ['a start that the clocks skip is at the change', [nightly], '2027-03-27T23:00Z', '2027-03-28T01:00:00Z'],
    ['and lasts its full time', [nightly], '2027-03-28T01:59Z', 'open'],
    ['a start that comes twice is the first', [nightly], '2027-10-30T23:00Z', '2027-10-31T00:30:00Z'],
    ['and not the second', [nightly], '2027-10-31T01:45Z', '2027-11-01T01:30:00Z'],
  ])('%s', (_, windows, time, expected) => {
    expect(opens(windows, time)).toBe(expected);
  });

  it("agree with a walk along the zone's own clock, through both changes of the year", () => {
    const zones = ['Europe/Oslo', 'America/New_York', 'Australia/Sydney', 'Asia/Kolkata'];
    const changes = ['2027-03-14', '2027-03-28', '2027-04-04', '2027-10-03', '2027-10-31', '2027-11-07'];
    const window = fc.record({
      kind: fc.constantFrom('allow', 'deny'),
      hour: fc.integer({ min: 4, max: 23 }),
      hours: fc.integer({ min: 1, max: 9 }),
      timeZone: fc.constantFrom(...zones),
    });
    const clocks = new Map(
      zones.map((timeZone) => [timeZone, new Intl.DateTimeFormat('en-GB', { timeZone, timeStyle: 'short' })]),
    );
    const within = ({ hour, hours, timeZone }, time) =>
      Array.from({ length: 2 * hours }, (_, back) =>
        clocks.get(timeZone).format(time - (back * HOUR) / 2),
      ).includes(`${String(hour).padStart(2, '0')}:00`);
    fc.assert(
      fc.property(
        fc.array(window, { maxLength: 3 }),
        fc.constantFrom(...changes),
        fc.integer({ min: -48, max: 48 }),
        (given, day, steps) => {
          const time = Date.parse(day) + (steps * HOUR) / 2;
          const [allows, denies] = ['allow', 'deny'].map((kind) =>
            given.filter((each) => each.kind === kind),
          );
          const isOpen = (at) =>
            !denies.some((each) => within(each, at)) &&
            (allows.length === 0 || allows.some((each) => within(each, at)));
          const first = Array.from({ length: 96 }, (_, step) => time + (step * HOUR) / 2).find(isOpen);
          fc.pre(first !== undefined);
          const windows = given.map(({ hour, hours, ...rest }) => ({
            ...rest,
            schedule: `0 ${hour} * * *`,
            duration: `${hours}h`,
          }));
          expect(opens(windows, time)).toBe(
            first === time ? 'open' : new Date(first).toISOString().replace('.000', ''),
          );
        },
      ),
      { seed: 2027, numRuns: 150 },
    );
  });
});
