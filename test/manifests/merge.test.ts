import { describe, expect, it } from 'vitest';
import { desiredFor } from '../../src/manifests/merge.js';
import { review } from '../../src/manifests/review.js';
import { config } from '../support/engine.js';

const node = (spec = {}, name = 'orders1') => ({
  name,
  namespace: 'default',
  labels: { env: 'prod' },
  spec: {
    host: name,
    rpc: { portmapperPort: 111 },
    activeVia: 'rpc',
    ssh: { port: 22, acmsmgr: {} },
    ...spec,
  },
});
const configs = (specs) => specs.map((spec, index) => config(spec, 'abc'[index]));
const merged = (...specs) => desiredFor(node(), configs(specs));
const settings = ({ tables }) =>
  tables.flatMap(({ layer, rows }) =>
    rows.flatMap(({ fields }) =>
      [...fields].map(([name, { value, config }]) => `${layer} ${name}=${value} ${config.name}`),
    ),
  );

describe('merging', () => {
  it('lets the higher priority win, field by field and layer by layer', () => {
    const desired = merged(
      { parameters: { max_logins: 1, timer_interval: 2 } },
      { priority: 1, scope: 'stored', parameters: { max_logins: 3 } },
    );
    expect(settings(desired)).toEqual([
      'active max_logins=1 a',
      'active timer_interval=2 a',
      'stored max_logins=3 b',
      'stored timer_interval=2 a',
    ]);
  });

  it('names both configs of a conflict', () => {
    const { refusals } = merged({ parameters: { max_logins: 1 } }, { parameters: { max_logins: 2 } });
    expect(refusals).toMatchObject([
      { reason: 'Conflict', sources: ['a', 'b'], message: expect.stringMatching(/a says 1 and b says 2/) },
    ]);
  });

  it.each([
    ['present against absent', { traps: [{ entity: 'acc' }] }, { traps: [{ entity: 'acc', absent: true }] }],
    [
      "one's minimum above another's maximum",
      { applications: [{ name: 'A', servers: [{ name: 'S', settings: { minimum_instances: 5 } }] }] },
      {
        priority: 1,
        applications: [{ name: 'a', servers: [{ name: 's', settings: { maximum_instances: 2 } }] }],
      },
    ],
  ])('sees a conflict in %s', (_, ...specs) => expect(merged(...specs).refusals).toHaveLength(1));

  it('sees none in two spellings of one value, or under a higher priority', () => {
    expect(
      merged({ parameters: { rpc_audit_level: 12 } }, { parameters: { rpc_audit_level: 'error,fatal' } })
        .refusals,
    ).toEqual([]);
    expect(
      merged(
        { parameters: { max_logins: 1 } },
        { parameters: { max_logins: 2 } },
        { priority: 1, parameters: { max_logins: 3 } },
      ).refusals,
    ).toEqual([]);
  });

  it('keeps enforcing a value that an audit config only agrees with', () => {
    const audit = (max_logins) => ({
      priority: 1,
      mode: 'audit',
      scope: 'active',
      parameters: { max_logins },
    });
    const enforce = { scope: 'active', parameters: { max_logins: 5 } };
    expect([settings(merged(enforce, audit(5))), settings(merged(enforce, audit(6)))]).toEqual([
      ['active max_logins=5 a'],
      ['active max_logins=6 b'],
    ]);
  });

  it('selects within a namespace only', () => {
    expect(
      desiredFor({ ...node(), namespace: 'other' }, configs([{ parameters: { max_logins: 5 } }])).tables,
    ).toEqual([]);
  });

  it('applies error filters under any scope, since their one table is durable', () => {
    expect(merged({ scope: 'stored', errorFilters: [{ code: 1 }] }).tables).toMatchObject([
      { table: 'errorFilters', layer: 'active' },
    ]);
  });

  it('lets RPC be disabled only on a node managed wholly over SSH', () => {
    const off = configs([{ allow: { disableRpc: true }, interfaces: { rpc: 'disabled' } }]);
    expect(
      [desiredFor(node(), off), desiredFor(node({ activeVia: 'ssh' }), off)].map(
        ({ refusals }) => refusals.length,
      ),
    ).toEqual([1, 0]);
  });
});

describe('review', () => {
  const messages = (specs, nodes = [node()]) => {
    const { conflicts, lostCanaries, warnings } = review(
      { nodes, configs: configs(specs) },
      nodes,
      new Date('2027-06-01'),
    );
    return [...conflicts, ...lostCanaries, ...warnings].map(
      ({ severity, message }) => `${severity}: ${message}`,
    );
  };
  const rows = Array.from({ length: 19 }, (_, index) => ({ entity: 'exc', name: `A${index}` }));

  it.each([
    [{ traps: [{ entity: 'acc', min: 0 }] }, 'never fires'],
    [{ traps: [{ entity: 'acc', max: 1 }] }, 'never fires'],
    [{ traps: [{ entity: 'acc' }] }, 'has no threshold'],
    [{ interfaces: { snmp: 'disabled' }, traps: [{ entity: 'acc', min: 1 }] }, 'no trap is sent'],
    [{ collections: [{ entity: 'acc', storage: { state: 'enabled' } }] }, 'no snapshot is written'],
    [{ collections: [{ entity: 'acc', storage: { interval: 45 } }] }, 'every 60 seconds'],
    [
      {
        collections: [{ entity: 'acc', state: 'enabled', storage: { state: 'enabled', end: '2027-01-01' } }],
      },
      'has passed',
    ],
    [{ collections: rows }, 'does not fit a table of 20 slots'],
    [{ parameters: { max_logins: 1 } }, 'no room for people'],
    [{ scope: 'active', parameters: { rpc_priority: 3 } }, 'only compared'],
    [{ scope: 'stored', applications: [{ name: 'A', settings: { max_tasks: 1 } }] }, 'is ignored'],
    [{ system: { tsc: { perm_cps: 5, cp_slots: 2 } } }, 'cp_slots has room for'],
    [{}, 'declares nothing'],
  ])('warns once of %j', (spec, words) =>
    expect(messages([spec])).toEqual([expect.stringMatching(new RegExp(`^warning: .*${words}`))]),
  );

  it('warns of a selector that matches nothing, and of the node left without a config', () => {
    expect(messages([{ nodeSelector: { matchLabels: { env: 'prd' } }, prune: ['traps'] }])).toEqual([
      expect.stringContaining('matches no node'),
      expect.stringContaining('orders1: selected by no config'),
    ]);
  });

  it('warns of stored values without ssh, and of two nodes at one address', () => {
    expect(
      messages([{ prune: ['traps'] }], [node({ ssh: undefined }), node({ host: 'ORDERS1' }, 'twin')]),
    ).toEqual([
      expect.stringContaining('orders1: stored values are declared'),
      expect.stringContaining('orders1, twin: these have one address'),
    ]);
  });

  it('foresees a conflict and a useless setting with no node to show them on', () => {
    const at = (env, max_logins) => ({
      nodeSelector: env ? { matchLabels: { env } } : {},
      parameters: { max_logins },
    });
    const found = (...specs) => messages(specs, []).filter((message) => !message.includes('matches no node'));
    expect(found(at('prod', 5), at('test', 1))).toEqual([expect.stringContaining('no room for people')]);
    expect(found(at('prod', 5), at(undefined, 6))).toEqual([
      expect.stringMatching(/^error: any node that both select/),
    ]);
  });

  it('reports a conflict once for all of its nodes', () => {
    const nodes = [1, 2, 3, 4, 5].map((number) => node({}, `n${number}`));
    expect(messages([{ parameters: { max_logins: 5 } }, { parameters: { max_logins: 6 } }], nodes)).toEqual([
      expect.stringMatching(/^error: n1, n2, n3 and 2 more: parameters max_logins/),
    ]);
  });
});
