import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { ConfigIndex } from '../../src/manifests/config-index.js';
import { parseManifests } from '../../src/manifests/load.js';
import { desiredFor } from '../../src/manifests/merge.js';
import { formatProblem } from '../../src/manifests/problem.js';
import { review } from '../../src/manifests/review.js';
import { NAME_LABEL, matches } from '../../src/model/selector.js';
import { SelectorIndex } from '../../src/model/selector-index.js';

const SEEDED = { seed: 20_261_221, numRuns: 300 };
const keys = fc.constantFrom('env', 'site', 'constructor', NAME_LABEL);
const values = fc.constantFrom('a', 'b', 'c', '');
const requirement = fc.oneof(
  fc.record({
    key: keys,
    operator: fc.constantFrom('In', 'NotIn'),
    values: fc.array(values, { minLength: 1, maxLength: 3 }),
  }),
  fc.record({ key: keys, operator: fc.constantFrom('Exists', 'DoesNotExist'), values: fc.constant([]) }),
);
const selectors = fc.array(fc.array(requirement, { maxLength: 3 }), { maxLength: 12 });
const labelled = fc.record({ name: fc.constantFrom('a', 'b', 'c'), labels: fc.dictionary(keys, values) });

const resource = (kind, name, spec, metadata = {}) =>
  JSON.stringify({ apiVersion: 'acmsoperator.io/v1alpha1', kind, metadata: { name, ...metadata }, spec });
const node = (name, spec = {}, metadata = {}) =>
  resource(
    'AcmsNode',
    name,
    { host: name, ssh: { username: 'A', hostKey: 'ssh-rsa AAAA' }, ...spec },
    metadata,
  );
const config = (name, spec, metadata = {}) =>
  resource('AcmsConfig', name, { nodeSelector: {}, ...spec }, metadata);
const only = (name) => ({ nodeSelector: { matchLabels: { [NAME_LABEL]: name } } });
function load(...documents) {
  const manifests = parseManifests(documents.join('\n---\n'), 'f.yaml');
  expect(manifests.problems).toEqual([]);
  return manifests;
}

describe('the index', () => {
  it('finds the selectors that trying each one finds, in the same order', () => {
    const property = fc.property(selectors, labelled, (all, each) => {
      expect(new SelectorIndex(all, (selector) => selector).matching(each)).toEqual(
        all.filter((selector) => matches(selector, each)),
      );
    });
    fc.assert(property, SEEDED);
  });

  it('finds the selectors whose requirements another has too', () => {
    const property = fc.property(selectors, (all) => {
      const given = all.slice(0, 2).flat();
      const has = (each) => given.some((other) => JSON.stringify(other) === JSON.stringify(each));
      expect(new SelectorIndex(all, (selector) => selector).impliedBy(given)).toEqual(
        all.filter((selector) => selector.every(has)),
      );
    });
    fc.assert(property, SEEDED);
  });

  it('matches a long list of names, and only those', () => {
    const selector = [
      { key: NAME_LABEL, operator: 'In', values: Array.from({ length: 50 }, (_, n) => `n${n}`) },
    ];
    const index = new SelectorIndex([selector], (each) => each);
    expect(['n49', 'n50'].map((name) => index.matching({ name }).length)).toEqual([1, 0]);
  });

  it("does not try one node's override on another", () => {
    let tried = 0;
    const shared = {
      get key() {
        tried++;
        return 'env';
      },
      operator: 'In',
      values: ['prod'],
    };
    const all = Array.from({ length: 100 }, (_, n) => [
      shared,
      { key: 'host', operator: 'In', values: [`h${n}`] },
    ]);
    const index = new SelectorIndex(all, (selector) => selector);
    tried = 0;
    expect(index.matching({ name: 'x', labels: { env: 'prod', host: 'h7' } })).toHaveLength(1);
    expect(tried).toBe(1);
  });

  it('gives each node of a fleet what it would get if it were merged alone', () => {
    const namespace = fc.constantFrom('default', 'default', 'other');
    const trap = fc.oneof(
      fc.record({ entity: fc.constantFrom('acc', 'qti', 'tsc'), min: fc.constantFrom(-1, 1) }),
      fc.record({ entity: fc.constantFrom('acc', 'qti'), absent: fc.constant(true) }),
    );
    const spec = fc.record(
      {
        nodeSelector: fc.constantFrom({}, only('n0').nodeSelector, only('n1').nodeSelector, {
          matchLabels: { env: 'a' },
        }),
        priority: fc.nat(2),
        mode: fc.constantFrom('enforce', 'audit'),
        scope: fc.constantFrom('both', 'active', 'stored'),
        prune: fc.constant(['traps']),
        allow: fc.constant({ disableRpc: true }),
        parameters: fc.record({ max_logins: fc.constantFrom(10, 20), tcp_enabled: fc.nat(1) }),
        traps: fc.uniqueArray(trap, { selector: ({ entity }) => entity }),
      },
      { requiredKeys: ['nodeSelector', 'allow'] },
    );
    const nodes = fc.array(fc.tuple(namespace, values, fc.constantFrom('rpc', 'ssh')), {
      minLength: 2,
      maxLength: 6,
    });
    const property = fc.property(
      nodes,
      fc.array(fc.tuple(namespace, spec), { maxLength: 6 }),
      (some, specs) => {
        const fleet = load(
          ...some.map(([namespace, env, activeVia], n) =>
            node(`n${n}`, { activeVia }, { namespace, labels: { env } }),
          ),
          ...specs.map(([namespace, each], n) => config(`c${n}`, each, { namespace })),
        );
        const index = new ConfigIndex(fleet.configs);
        for (const each of fleet.nodes) expect(index.desired(each)).toEqual(desiredFor(each, fleet.configs));
      },
    );
    fc.assert(property, { ...SEEDED, numRuns: 100 });
  });

  it('holds a shared row once, even where an override adds to its table', () => {
    const { nodes, configs } = load(
      node('a'),
      node('b'),
      config('shared', { traps: [{ entity: 'acc', min: 1 }], errorFilters: [{ code: 1 }] }),
      config('only-a', { ...only('a'), traps: [{ entity: 'qti', min: 1 }] }),
    );
    const index = new ConfigIndex(configs);
    const [a, b] = nodes.map((each) => index.desired(each).tables);
    expect(a[0].rows.find(({ id }) => id.entity === 'acc')).toBe(b[0].rows[0]);
    expect(a.at(-1)).toBe(b.at(-1));
  });
});

describe('an audit config that hides an enforced value', () => {
  const logins = (max_logins, more = {}) => ({ parameters: { max_logins }, ...more });
  const audit = { mode: 'audit', priority: 10 };
  function said(...documents) {
    const manifests = load(...documents);
    const { warnings } = review(manifests, manifests.nodes, new Date());
    return warnings.filter(({ severity }) => severity === 'note').map(formatProblem);
  }

  it('is named once for all nodes and both layers', () => {
    const overrides = ['a', 'b'].map((name) =>
      config(`seen-${name}`, logins(20, { ...audit, ...only(name) })),
    );
    expect(said(node('a'), node('b'), node('c'), config('base', logins(30)), ...overrides)).toEqual([
      expect.stringMatching(
        /^note: a, b: parameters max_logins: 30, which base enforces, .*seen-a \(f.yaml:9\), which says 20/,
      ),
    ]);
  });

  it.each([
    [
      'a whole row',
      [
        config('base', { traps: [{ entity: 'acc', min: 1 }] }),
        config('seen', { ...audit, traps: [{ entity: 'acc', absent: true }] }),
      ],
    ],
    [
      'a value that it agrees with, above one that it does not',
      [
        config('base', logins(30)),
        config('mid', logins(20, { ...audit, priority: 5 })),
        config('seen', logins(30, audit)),
      ],
    ],
  ])('is named for %s, also before there are nodes', (_, configs) => {
    for (const nodes of [[node('a')], []])
      expect(said(...nodes, ...configs)).toEqual([expect.stringMatching(/base enforces.* seen /)]);
  });

  it.each([
    ['agrees', logins(30, audit)],
    ['is below it', logins(20, { ...audit, priority: -1 })],
    ['is in conflict with it', logins(20, { mode: 'audit' })],
    ['declares another value', { ...audit, parameters: { timer_interval: 5 } }],
  ])('is not one that %s', (_, spec) => {
    expect(said(node('a'), config('base', logins(30)), config('seen', spec))).toEqual([]);
  });

  it('is counted past the first twenty values', () => {
    const rows = (state) => ({
      collections: Array.from({ length: 25 }, (_, n) => ({ entity: 'exc', name: `A${n}`, state })),
    });
    const notes = said(
      node('a'),
      config('base', rows('enabled')),
      config('seen', { ...rows('disabled'), ...audit }),
    );
    expect([notes.length, notes.at(-1)]).toEqual([21, expect.stringContaining('5 more enforced values')]);
  });
});
