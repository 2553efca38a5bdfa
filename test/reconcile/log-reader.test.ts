import { describe, expect, it } from 'vitest';
import { parseRecord } from '../../src/model/log-records.js';
import { LogReader, MAX_RECORDS_READ } from '../../src/reconcile/log-reader.js';
import { seededRandom } from '../../src/simulator/random.js';
import { collectAll, monitored, signal, START, WAYS } from '../support/monitor.js';

const OPENED = 'The log file is open';
const numbered = (amount, stem = 'event') =>
  Array.from({ length: amount }, (_, index) => `${stem} ${index}.`);

async function reading(options, log = 'manager', since = undefined) {
  const rig = await monitored(options);
  const reader = new LogReader(rig.session.monitor(), log, since);
  const warnings = [];
  return {
    ...rig,
    warnings,
    write: (...texts) => texts.forEach((text) => rig.node.events.report('rpc', 'warn', text)),
    async read() {
      const records = [];
      const unread = await reader.read(
        { records: (some) => records.push(...some), warn: (text) => warnings.push(text) },
        signal,
      );
      return { records, texts: records.map(({ text }) => text), unread };
    },
  };
}

describe.each(WAYS)('over %s', (_, options) => {
  it('more records of one time than a page holds come once each, in order, even if they are alike', async () => {
    const { write, read, clock, warnings } = await reading(options);
    const texts = [...numbered(45), ...Array(45).fill('alike')];
    write(...texts);
    clock.time += 10;
    write(...texts);
    expect(await read()).toMatchObject({ texts: [OPENED, ...texts, ...texts], unread: undefined });
    expect((await read()).texts).toEqual([]);
    write('alike');
    expect([(await read()).texts, warnings]).toEqual([['alike'], []]);
  });

  it('starts at the time that is given, which is included', async () => {
    const { write, read, clock } = await reading(options, 'manager', '05-JAN-2027 09:00:01.00');
    for (const text of ['early', 'exact', 'late']) {
      clock.time += 500;
      write(text);
    }
    expect((await read()).records).toMatchObject([
      { text: 'exact', time: START + 1000, facility: 'rpc', severity: 'warn' },
      { text: 'late' },
    ]);
  });

  it.each([0, 1000])(
    'a log that is reset %d ms later is read from its first record, with one warning',
    async (later) => {
      const { node, write, read, clock, warnings } = await reading(options);
      write(...numbered(5));
      await read();
      clock.time += later;
      node.byHand.active.resetLog('manager');
      write(...numbered(30, 'new'));
      expect((await read()).texts).toEqual(['A new log file is open', ...numbered(30, 'new')]);
      expect([(await read()).texts, warnings]).toEqual([[], [expect.stringContaining('the log was reset')]]);
    },
  );

  it('carries on after the manager was away, and reads while ACMS is down', async () => {
    const { served, read, clock } = await reading(options);
    served.stop('acms');
    expect((await read()).texts).toContain('ACC process ACMS01ACC001000 has stopped');
    served.stop('manager');
    expect(await read()).toMatchObject({ texts: [], unread: { kind: 'unread' } });
    clock.time += 5000;
    await served.start('manager');
    expect(await read()).toMatchObject({
      texts: ['The Remote Manager is stopping', OPENED],
      unread: undefined,
    });
  });

  it('an error keeps its lines, is as severe as the worst, and is no failure of the command', async () => {
    const { node, read, warnings } = await reading(options, 'errors');
    expect(await read()).toMatchObject({ texts: [], unread: undefined });
    collectAll(node);
    const text = `%ACMSACC-I-EVENT, an event\n-SYSTEM-F-EXQUOTA, ${'x'.repeat(150)}\n-ACMSMGMT-E-NOT_MAPPED, quoted`;
    node.events.reportError('acc', text);
    expect(await read()).toMatchObject({
      records: [{ text, facility: 'acmsacc', severity: 'fatal' }],
      unread: undefined,
    });
    node.byHand.active.resetLog('errors');
    expect([(await read()).texts, (await read()).texts, warnings.length]).toEqual([[], [], 1]);
  });
});

it('each next page is asked for with the time and the count of the last record', async () => {
  const { session, node } = await monitored({ ssh: false });
  for (const text of numbered(45)) node.events.report('sec', 'error', text);
  const queries = [];
  const logPage = (query) => (queries.push(query), session.monitor().logPage(query, signal));
  await new LogReader({ logPage }, 'manager').read({ records() {}, warn() {} }, signal);
  expect(queries.map(({ since, duplicate }) => `${since} ${duplicate}`)).toEqual([
    '01-JAN-1998 00:00:00.00 -1',
    '05-JAN-2027 09:00:00.00 19',
    '05-JAN-2027 09:00:00.00 38',
  ]);
});

it.each([2, 3, 20])(
  'with pages of %d, no record is lost or repeated through cuts, restarts and resets',
  async (size) => {
    const random = seededRandom(size);
    const { served, node, write, read, clock } = await reading({ ssh: false });
    node.byHand.stored.setParameters({ max_rpc_return_recs: size });
    await served.restart();
    const [written, got] = [[], []];
    let faults = 0;
    served.onCall = () =>
      random() < 0.15 ? (faults++, random() < 0.5 ? 'cut-after' : 'malformed') : undefined;
    for (let round = 0; round < 40; round++) {
      for (const text of numbered(Math.floor(random() * 8), `round ${round}`)) {
        clock.time += random() < 0.3 ? 10 : 0;
        written.push(text);
        write(text);
      }
      const { texts, unread } = await read();
      got.push(...texts);
      const luck = random();
      if (luck < 0.1) await served.restart();
      else if (!unread && luck < 0.2) node.byHand.active.resetLog('manager');
    }
    served.onCall = undefined;
    got.push(...(await read()).texts);
    expect(got.filter((text) => text.startsWith('round'))).toEqual(written);
    expect(faults).toBeGreaterThan(5);
  },
);

it('a page of one record cannot advance, and the reason names the parameter', async () => {
  const { served, node, read } = await reading({ ssh: false });
  node.byHand.stored.setParameters({ max_rpc_return_recs: 1 });
  await served.restart();
  expect(await read()).toMatchObject({
    texts: [OPENED],
    unread: { reason: expect.stringContaining('max_rpc_return_recs') },
  });
});

it('a clock that was set back repeats nothing, and is reported', async () => {
  const { write, read, clock, warnings } = await reading({ ssh: false });
  for (const [minutes, text] of [
    [50, 'before'],
    [5, 'after'],
  ]) {
    clock.time = START + minutes * 60_000;
    write(text);
  }
  expect([(await read()).texts, (await read()).texts]).toEqual([[OPENED, 'before', 'after'], []]);
  expect(warnings).toEqual([expect.stringContaining('set back')]);
});

it("a log that is too long for ACMSMGR's screen gives no record, and the reason names --since", async () => {
  const { served, read } = await reading({ activeVia: 'ssh' });
  served.onCall = ({ name }) => (name.includes('SHOW LOG') ? 'oversized' : undefined);
  expect(await read()).toMatchObject({
    texts: [],
    unread: { reason: expect.stringContaining('later --since') },
  });
});

it('a log with no end is given up at the limit', async () => {
  const first = parseRecord('05-JAN-2027 09:00:00.00 : rpc: w : again', 0);
  const logPage = async ({ duplicate }) => ({
    kind: 'read',
    more: true,
    records: Array.from({ length: 1001 }, (_, index) => ({
      ...first,
      duplicate: Math.max(duplicate, 0) + index,
    })),
  });
  let total = 0;
  const unread = await new LogReader({ logPage }, 'manager').read(
    { records: (some) => (total += some.length), warn() {} },
    signal,
  );
  expect([total, unread.reason]).toEqual([MAX_RECORDS_READ + 1, expect.stringContaining('--since')]);
});
