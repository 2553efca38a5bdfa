import { describe, expect, it } from 'vitest';
import { desiredFor } from '../../../src/manifests/merge.js';
import { stateOf } from '../../../src/model/report.js';
import { applyStatus } from '../../../src/reconcile/exit-status.js';
import { planNode, reconcileNode } from '../../../src/reconcile/reconcile.js';
import { asAskedAbout, fromFile, fromPlan } from '../../../src/reconcile/sources/earlier-plan.js';
import { fromManifests } from '../../../src/reconcile/sources/manifests.js';
import { FakeNode, configOf, nodeNamed } from '../../support/fake-node.js';

const N1 = nodeNamed('n1');
const [BEFORE, EXPIRY] = ['2027-01-05T08:59:59Z', '2027-01-05T09:00:00Z'];
const FREEZE = { windows: [{ kind: 'deny', until: EXPIRY, reason: 'year end' }] };
const LINES = [
  'active interfaces rpc=enabled snmp=disabled',
  'active parameters max_logins=50 timer_interval=9',
  'active traps OLD min=1 max=-1 severity=info',
];

const active = (name, lines, rest) => configOf(name, lines, { scope: 'active', ...rest });
const BASE = active('base', ['parameters max_logins=30 timer_interval=5']);
const waiver = (...settings) => ({ name: 'inc', reason: 'outage', expires: EXPIRY, settings });
const LOGINS = waiver({ table: 'parameters', key: 'max_logins' });

function source(configs, waivers = [], time = BEFORE) {
  return fromManifests(
    N1,
    { ...desiredFor(N1, configs), waivers },
    typeof time === 'string' ? () => new Date(time) : time,
  );
}

async function apply(from, node = new FakeNode(LINES), options = {}) {
  const applied = await reconcileNode(from, node, node.options(options));
  return {
    ...applied,
    sent: node.sent,
    status: applyStatus([applied]),
    state: stateOf(applied.after.findings),
  };
}

async function saved(from, time, controls) {
  const node = new FakeNode(LINES);
  const plan = JSON.parse(JSON.stringify(await planNode(from, node, node.options())));
  return fromPlan(plan, {
    ...fromFile({ ...plan, ...(controls && { controls }) }),
    now: () => new Date(time),
  });
}

describe('a waiver', () => {
  it('leaves its value alone and in the findings, while the rest of the row is written', async () => {
    const { sent, after, status, state } = await apply(source([BASE], [LOGINS]));
    expect([sent, status, state]).toEqual([['set active parameters timer_interval=9>5'], 0, 'Waived']);
    expect(after.findings).toMatchObject([
      { key: 'max_logins', waiver: { name: 'inc', reason: 'outage', expires: EXPIRY } },
    ]);
  });

  it.each([
    ['has expired', LOGINS, EXPIRY],
    ['names the other layer', waiver({ table: 'parameters', layer: 'stored' }), BEFORE],
    ['names another table', waiver({ table: 'traps' }), BEFORE],
    ["is a fellow member's, whose running values are its own", { ...LOGINS, through: ['config'] }, BEFORE],
  ])('covers nothing if it %s', async (_, given, time) => {
    const { sent, state } = await apply(source([BASE], [given], time));
    expect([sent.join(), state]).toEqual([expect.stringContaining('max_logins=50>30'), 'InSync']);
  });

  it.each([{}, { key: 'OLD' }, { key: 'OLD', field: 'min' }])(
    'of %j keeps a row from a prune',
    async (named) => {
      const { sent, state } = await apply(
        source([active('base', [], { prune: ['traps'] })], [waiver({ table: 'traps', ...named })]),
      );
      expect([sent, state]).toEqual([[], 'Waived']);
    },
  );

  it('excuses nothing that could not be read', async () => {
    const { state, status } = await apply(
      source([BASE], [waiver({ table: 'parameters' })]),
      new FakeNode([]),
    );
    expect([state, status]).toEqual(['Unknown', 1]);
  });

  it.each([
    ['SHARED', []],
    ['OTHER', ['set stored qti fillm=90>50']],
  ])(
    'keeps a quota from a write through another process, if its account is the same: %s',
    async (account, expected) => {
      const node = new FakeNode([
        `stored acc fillm=90 acc_username=${account} @account=${account}`,
        'stored qti fillm=90 qti_username=SHARED @account=SHARED',
      ]);
      const config = configOf('base', ['qti fillm=50'], { scope: 'stored', allow: ['quotas'] });
      expect((await apply(source([config], [waiver({ table: 'acc', key: 'fillm' })]), node)).sent).toEqual(
        expected,
      );
    },
  );

  it('keeps a canary from vouching for the value', async () => {
    const { after } = await apply(source([{ ...BASE, rollout: { canary: 1, maxFailures: 0 } }], [LOGINS]));
    expect(after.coverage).toEqual({ base: { untried: ['active parameters max_logins'], unwritable: true } });
  });

  it('that is newer than a saved plan holds its write', async () => {
    const { sent, result, status } = await apply(
      await saved(source([BASE]), BEFORE, { waivers: [LOGINS], schedules: [] }),
    );
    expect([sent.join(), status]).toEqual([expect.not.stringContaining('max_logins'), 1]);
    expect(result.reasons).toEqual([`the waiver inc leaves it alone until ${EXPIRY}`]);
  });

  it('lets its value change under a saved plan', async () => {
    const node = new FakeNode([...LINES, 'active parameters max_logins=60 timer_interval=9']);
    expect(await apply(await saved(source([BASE], [LOGINS]), BEFORE), node)).toMatchObject({
      status: 0,
      state: 'Waived',
    });
  });

  it.each([
    ['value', BASE, LOGINS],
    ['pruned row', active('base', [], { prune: ['traps'] }), waiver({ table: 'traps' })],
    ['missing row', active('base', ['traps NEW min=1']), waiver({ table: 'traps' })],
  ])('of a %s that has expired since a saved plan leaves drift, and no success', async (_, config, given) => {
    expect(await apply(await saved(source([config], [given]), EXPIRY))).toMatchObject({
      status: 1,
      state: 'Drifted',
    });
  });
});

describe('a window', () => {
  it('holds its own config, says until when, and lets the others write', async () => {
    const configs = [
      active('frozen', ['parameters max_logins=30'], FREEZE),
      active('free', ['parameters timer_interval=5']),
    ];
    const { sent, after, status } = await apply(source(configs));
    expect([sent, status]).toEqual([['set active parameters timer_interval=9>5'], 1]);
    expect(after.holds).toEqual([
      {
        config: 'frozen',
        cause: 'OutsideWindow',
        opens: EXPIRY,
        message: `frozen is in a deny window (year end); writes are allowed again at ${EXPIRY}`,
      },
    ]);
  });

  it.each([FREEZE, { suspend: true }])(
    'or suspend (%#) is passed by no config that agrees, overrides less, or prunes',
    async (hold) => {
      const held = active('held', ['parameters max_logins=30', 'traps OLD min=1'], { ...hold, priority: 1 });
      const others = [
        active('agrees', ['parameters max_logins=30'], { priority: 9 }),
        active('lower', ['parameters max_logins=40'], { prune: ['traps'] }),
      ];
      expect((await apply(source([held, ...others]))).sent).toEqual([]);
    },
  );

  it('that closes lets an apply finish', async () => {
    let time = BEFORE;
    const node = new FakeNode(LINES, [{ after: () => (time = EXPIRY) }]);
    const config = active('base', ['parameters max_logins=30', 'traps OLD min=0'], {
      windows: [{ kind: 'allow', until: EXPIRY }],
    });
    const { sent, status } = await apply(
      source([config], [], () => new Date(time)),
      node,
    );
    expect([sent.length, status]).toEqual([2, 0]);
  });

  it('is held against the time at which a saved plan is applied', async () => {
    const config = { ...BASE, windows: [{ kind: 'allow', until: EXPIRY }] };
    expect((await apply(await saved(source([config]), EXPIRY))).sent).toEqual([]);
    expect((await apply(await saved(source([{ ...BASE, ...FREEZE }]), EXPIRY))).status).toBe(0);
  });

  it('can be ignored, which lifts neither suspend nor a waiver', async () => {
    const sentBy = async (...given) =>
      (await apply(source(...given), undefined, { ignoreWindows: true })).sent;
    expect(await sentBy([{ ...BASE, ...FREEZE }], [LOGINS])).toEqual([
      'set active parameters timer_interval=9>5',
    ]);
    expect(await sentBy([{ ...BASE, ...FREEZE, suspend: true }])).toEqual([]);
  });
});

it.each([
  ['was held', BEFORE, false, []],
  ['was held, with windows ignored', BEFORE, true, ['set active parameters max_logins=50>30']],
  ['was not held', EXPIRY, false, ['set active parameters max_logins=50>30']],
])(
  'a write that %s when a person was asked is sent only with that consent',
  async (_, time, ignore, expected) => {
    const from = source([active('base', ['parameters max_logins=30'], FREEZE)], [], EXPIRY);
    const node = new FakeNode(LINES);
    const plan = await planNode(from, node, node.options());
    const { sent, held } = await apply(fromPlan(plan, asAskedAbout(from, plan, new Date(time), ignore)));
    expect([sent, held.map(({ reason }) => reason)]).toEqual([
      expected,
      expected.length > 0 ? [] : ['it was held when the plan was shown; apply again'],
    ]);
  },
);

it('a filter is not added by name while a waiver may be of its code', async () => {
  const config = active('base', ['errorFilters SYSTEM-F-NOPRIV']);
  const from = source([config], [waiver({ table: 'errorFilters', key: '%X00000024' })]);
  const { sent, held } = await apply(from, new FakeNode(['active errorFilters']));
  expect([sent, held.map(({ reason }) => reason)]).toEqual([
    [],
    [expect.stringContaining('it may be a filter that the waiver inc leaves alone')],
  ]);
});
