import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { showCommand } from '../../../src/drivers/utilities/commands.js';
import { utilityFor } from '../../../src/drivers/utilities/qualifiers.js';
import { readScreen } from '../../../src/drivers/utilities/screens/index.js';
import { splitLog } from '../../../src/drivers/utilities/screens/log.js';
import { TABLES } from '../../../src/model/catalogue/index.js';
import { TABLE_NAMES } from '../../../src/model/table.js';
import { operator } from '../../simulator/terminal/typist.js';

const seeded = { seed: 20, numRuns: 600 };

/** Every screen of a node whose long names and values cross the 80th column at many places. */
function sampleScreens() {
  const { run } = operator();
  for (const utility of ['ACMSCFG', 'ACMSMGR']) {
    for (const length of [3, 30, 44, 52, 58, 59, 60, 70]) {
      const name = 'N123456789'.repeat(8).slice(0, length);
      run(`${utility} ADD TRAP/ENTITY=EXC/NAME=${name}/TRAP_MIN=1/SEVERITY=W`);
      run(`${utility} ADD COLLECTION/ENTITY=EXC/NAME=${name}/STORAGE_INTERVAL=3600/STORAGE_LOCATION=${name}`);
    }
  }
  run('ACMSMGR ADD FILTER/CODE=%X298');
  run(`ACMSMGR SET ACC/ACTIVE/USERNAME_DEFAULT=${'U'.repeat(25)}`);
  run(`ACMSMGR SET ACC/STORED/USERNAME_DEFAULT=${'V'.repeat(25)}`);
  const full = TABLE_NAMES.flatMap((table) => TABLES[table].layers.map((layer) => sample(run, table, layer)));
  return [
    ...full,
    ...TABLES.collections.layers.map((layer) => sample(operator().run, 'collections', layer, '')),
  ];
}

function sample(run, table, layer, qualifiers) {
  const text = `${run(showCommand({ table, layer }, qualifiers))}\n`;
  const read = (damaged, uncut) =>
    readScreen({ utility: utilityFor({ table, layer }), table, text: damaged, uncut }, layer);
  return { name: `${layer} ${table}`, table, text, read, whole: read(text) };
}

const SAMPLES = sampleScreens();
const anySample = fc.nat(SAMPLES.length - 1);
const eachLine = (text, change) => text.split('\n').flatMap(change).join('\n');
const wrap = (text, width) => eachLine(text, (line) => line.match(new RegExp(`.{1,${width}}`, 'g')) ?? '');
const atLine = (text, at, change) =>
  eachLine(text, (line, index, lines) => (index === at % lines.length ? change(line) : line));

/** Whatever was read is true; and unless rows can be lost without a trace, none is missing. */
function expectNoFalsehood({ read, whole }, damaged, { allRows }) {
  const result = read(damaged);
  if (result.kind === 'unread') return void expect(result.reason).toMatch(/cannot be read: ./);
  if (allRows) expect(result.rows.map(({ key }) => key)).toEqual(whole.rows.map(({ key }) => key));
  for (const { key, values } of result.rows) {
    expect(whole.rows.find((row) => row.key === key)?.values).toMatchObject(values);
  }
  expect(whole.hints ?? {}).toMatchObject(result.hints ?? {});
}

describe('a damaged screen never reads as different values', () => {
  it('starts from screens that can be read', () => {
    for (const { name, whole } of SAMPLES) expect(whole.rows?.length, name).toBeGreaterThan(0);
  });

  it.each([80, 132])('reads the same when wrapped at %i columns', (width) => {
    for (const { name, text, read, whole } of SAMPLES) {
      expect(read(wrap(text, width), true), name).toEqual(whole);
      expectNoFalsehood({ read, whole }, wrap(text, width), { allRows: true });
    }
  });

  it('when wrapped at any other width', () => {
    fc.assert(
      fc.property(anySample, fc.integer({ min: 40, max: 140 }), (index, width) =>
        expectNoFalsehood(SAMPLES[index], wrap(SAMPLES[index].text, width), { allRows: true }),
      ),
      seeded,
    );
  });

  it.each([80, 132])('when cut off at %i columns', (width) => {
    for (const one of SAMPLES) {
      expectNoFalsehood(
        one,
        eachLine(one.text, (line) => line.slice(0, width)),
        { allRows: true },
      );
    }
  });

  it('when it stops at any character', () => {
    fc.assert(
      fc.property(anySample, fc.nat(), (index, at) => {
        const one = SAMPLES[index];
        expectNoFalsehood(one, one.text.slice(0, at % one.text.length), { allRows: false });
      }),
      seeded,
    );
  });

  it('when a broadcast breaks in, or a line is repeated or garbled', () => {
    const damage = fc.constantFrom(
      (line) => [line, 'New mail on node ALPHA from SYSTEM (08:15:00)'],
      (line) => [line, '%%%%%%%%%%%  OPCOM   2-MAR-2026 08:15:00.10  %%%%%%%%%%%'],
      (line) => [line, line],
      (line) => `${line}\uFFFD`,
    );
    fc.assert(
      fc.property(anySample, fc.nat(), damage, (index, at, change) =>
        expectNoFalsehood(SAMPLES[index], atLine(SAMPLES[index].text, at, change), { allRows: true }),
      ),
      seeded,
    );
  });

  it('when a line is lost', () => {
    fc.assert(
      fc.property(anySample, fc.nat(), (index, at) =>
        expectNoFalsehood(
          SAMPLES[index],
          atLine(SAMPLES[index].text, at, () => []),
          { allRows: false },
        ),
      ),
      seeded,
    );
  });
});

describe('any text', () => {
  const readAll = (text) => [
    ...SAMPLES.map(({ read }) => read(text)),
    ...splitLog(text).map((screen) => readScreen(screen, screen.layers[0])),
  ];

  it('ends with a result or a reason', () => {
    const lines = fc.constantFrom(...SAMPLES.flatMap(({ text }) => text.split('\n')), '$ ACMSCFG SHOW TRAP');
    const text = fc.array(fc.oneof({ arbitrary: lines, weight: 9 }, fc.string({ unit: 'binary' })), {
      size: 'medium',
    });
    fc.assert(
      fc.property(text, (parts) => {
        for (const result of readAll(parts.join('\n'))) expect(result.rows ?? result.reason).toBeDefined();
      }),
      { ...seeded, numRuns: 150 },
    );
  });

  // Work that grew with the square of the length would take hours on these.
  it.each([' ', '-', '(', 'a ', '\n', ' \n', 'Entity Type exc\n', `%A-E-B, ${'x'.repeat(72)}\n`])(
    'gets through a screen that ends in a long run of %j',
    (unit) => {
      const tail = unit.repeat(150_000 / unit.length);
      for (const { text, read } of SAMPLES) expect(read(text + tail).kind).toMatch(/read$/);
      expect(splitLog(tail).length).toBeLessThan(2);
    },
  );
});
