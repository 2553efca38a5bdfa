import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { loadManifests, parseManifests } from '../../src/manifests/load.js';
import { review } from '../../src/manifests/review.js';
import { only, waiver } from '../safety/site.js';
import { scratch } from '../support/cli.js';
import { configDocument } from '../support/engine.js';
import { runHere } from '../support/in-process.js';

const NOW = new Date('2027-01-05T05:00:00Z');
const LOGINS = { table: 'parameters', key: 'max_logins' };
const NODE = {
  apiVersion: 'acmsoperator.io/v1alpha1',
  kind: 'AcmsNode',
  metadata: { name: 'n1' },
  spec: { host: 'n1' },
};
const BASE = {
  scope: 'active',
  parameters: { max_logins: 30 },
  prune: ['traps'],
  collections: [{ entity: 'exc', name: 'ORDERS', class: 'runtime', state: 'enabled' }],
  errorFilters: [{ code: 12 }],
};
const WEEKLY = { kind: 'allow', schedule: '0 2 * * SAT', duration: '4h' };

const read = (...items) =>
  parseManifests(JSON.stringify({ apiVersion: 'v1', kind: 'List', items }), 'm.json');
const messages = ({ problems }) => problems.map(({ message }) => message);

function warnings(spec, ...waivers) {
  const manifests = read(NODE, configDocument({ ...BASE, ...spec }), ...waivers);
  expect(manifests.problems).toEqual([]);
  return review(manifests, manifests.nodes, NOW)
    .warnings.map(({ message }) => message)
    .filter((each) => /covers|window|no trap/.test(each));
}

describe('reading a waiver', () => {
  it('makes its names and its time canonical', () => {
    const settings = [
      { table: 'collections', key: 'EXC/orders/Runtime' },
      { table: 'errorFilters', key: '12' },
    ];
    expect(read(waiver(settings, { expires: '2027-01-05 10:00+01:00' })).waivers).toMatchObject([
      { expires: '2027-01-05T09:00:00Z', settings: [{ key: 'exc/ORDERS/runtime' }, { key: '%X0000000C' }] },
    ]);
  });

  it('takes an offset as date +%z prints it', () => {
    expect(read(waiver([LOGINS], { expires: '2027-01-05T10:00:00+0100' })).waivers[0].expires).toBe(
      '2027-01-05T09:00:00Z',
    );
  });

  it.each([
    [[], {}, 'names nothing'],
    [[{ ...LOGINS, key: 'max_login' }], {}, 'did you mean max_logins?'],
    [[{ ...LOGINS, field: 'state' }], {}, 'has one row'],
    [[{ table: 'collections', key: 'ORDERS' }], {}, 'ENTITY/NAME/CLASS'],
    [[LOGINS], { reason: ' ' }, 'spec.reason'],
    [[LOGINS], { expires: undefined }, 'expires'],
    [[LOGINS], { expires: '2027-01-05T09:00:00' }, 'with its zone'],
    ...[
      '2027-02-30T09:00:00Z',
      '2027-13-01T09:00:00Z',
      '2027-01-05T25:00:00Z',
      '2027-01-05T09:00:00+99:00',
    ].map((expires) => [[LOGINS], { expires }, 'that exists']),
  ])('refuses %j with %j', (settings, spec, words) => {
    expect(messages(read(waiver(settings, spec)))).toEqual([expect.stringContaining(words)]);
  });
});

describe('reading a window', () => {
  it.each([
    [{ kind: 'deny' }, 'needs either'],
    [{ ...WEEKLY, until: '2027-01-05T09:00:00Z' }, 'needs either'],
    [{ ...WEEKLY, duration: undefined }, 'go together'],
    [{ ...WEEKLY, duration: '5s' }, 'must be from 1m'],
    [{ ...WEEKLY, timeZone: 'Europe/Olso' }, 'no time zone'],
    ...['0 2 30 2 *', '0 2 * *', '0 0 2 * * SAT', '2027-01-05T09:00:00'].map((schedule) => [
      { ...WEEKLY, schedule },
      'schedule',
    ]),
    [{ kind: 'deny', from: '2027-01-05T09:00:00Z', until: '2027-01-05T10:00:00+01:00' }, 'later than from'],
  ])('refuses %j', (window, words) => {
    expect(messages(read(configDocument({ ...BASE, windows: [window] })))).toEqual([
      expect.stringContaining(words),
    ]);
  });
});

describe('validate', () => {
  it.each([
    [[LOGINS], { expires: NOW.toISOString() }, 'expired at'],
    [[LOGINS], { nodeSelector: only('n2') }, 'matches no node'],
    [[{ ...LOGINS, layer: 'stored' }], {}, 'no config declares stored parameters max_logins'],
    [[LOGINS, { ...LOGINS, key: 'timer_interval' }], {}, 'spec.settings[1]'],
    [[{ table: 'collections', key: 'exc/ORDER/runtime' }], {}, 'no config declares'],
  ])('warns of a waiver of %j with %j', (settings, spec, words) => {
    expect(warnings({}, waiver(settings, spec))).toEqual([expect.stringContaining(words)]);
  });

  it("lets a config that disables snmp keep a new node's own trap, and no other", () => {
    const off = (entity) => warnings({ interfaces: { snmp: 'disabled' }, traps: [{ entity, min: 1 }] });
    expect([off('*'), off('acc')]).toEqual([[], [expect.stringContaining('no trap is sent')]]);
  });

  it('has no warning for a waiver of what is declared, is pruned, or may be a declared filter', () => {
    const settings = [
      LOGINS,
      { table: 'collections' },
      { table: 'traps', key: 'acc/*/exists' },
      { table: 'errorFilters', key: 'SYSTEM-F-ACCVIO' },
    ];
    expect(warnings({ windows: [WEEKLY] }, waiver(settings))).toEqual([]);
  });

  it.each([
    [[{ kind: 'allow', until: '2027-01-01T00:00:00Z' }]],
    [[WEEKLY, { kind: 'deny', schedule: '0 0 * * SAT', duration: '1d' }]],
  ])('warns that %j will never open', (windows) => {
    expect(warnings({ windows })).toEqual([expect.stringContaining('will open again')]);
  });
});

describe("a command's saved output", () => {
  it.each(['AcmsNodeTablesList', 'AcmsRunList', 'AcmsDiagnosis'])(
    'of the kind %s is no manifest, and no error',
    (kind) => {
      expect(read(NODE, { apiVersion: NODE.apiVersion, kind, items: [{ name: 'n1' }] })).toMatchObject({
        problems: [],
        nodes: [{ name: 'n1' }],
      });
    },
  );
});

describe('a file with a waiver', () => {
  function folder(files) {
    const path = join(scratch(), 'site');
    mkdirSync(path);
    for (const [name, content] of Object.entries(files))
      writeFileSync(join(path, name), JSON.stringify(content));
    return path;
  }

  it.each([
    ['inc.yaml.txt', false, 'error'],
    ['inc', false, 'error'],
    ['inc.yaml.txt', true, 'warning'],
    ['.inc.yaml', false, 'warning'],
  ])('that is skipped as %s, read only: %s, is a %s', async (name, readOnly, severity) => {
    const { problems } = await loadManifests([folder({ 'node.json': NODE, [name]: waiver([LOGINS]) })], {
      readOnly,
    });
    expect(problems).toMatchObject([{ severity, message: expect.stringContaining('holds an AcmsWaiver') }]);
  });

  it('that a kustomization leaves out is not read as if it were listed', async () => {
    const files = {
      'node.json': NODE,
      'inc.json': waiver([LOGINS]),
      'kustomization.yaml': { resources: ['node.json'] },
    };
    expect(messages(await loadManifests([folder(files)]))).toEqual([
      expect.stringMatching(/leaves out .*inc\.json/),
    ]);
  });

  it('can be validated alone', async () => {
    const path = folder({ 'inc.json': waiver([LOGINS]) });
    expect(await runHere(['validate', '-f', path])).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('1 waiver'),
    });
  });
});
