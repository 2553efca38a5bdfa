import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { connector } from '../../src/drivers/connect.js';
import { loadProtocol } from '../../src/drivers/rpc/index.js';
import { importNodes, targetsToImport } from '../../src/importer/live.js';
import { SILENT_LOG } from '../../src/io/log.js';
import { desiredFor, selects } from '../../src/manifests/merge.js';
import { Pacer } from '../../src/reconcile/fleet/pacer.js';
import { eachNode } from '../../src/reconcile/fleet/sessions.js';
import { observe } from '../../src/reconcile/observe.js';
import { planNode } from '../../src/reconcile/reconcile.js';
import { fromManifests } from '../../src/reconcile/sources/manifests.js';
import { openNodes, SITE_IDL, startNodes } from '../support/fleet.js';
import { history, live } from '../support/node-states.js';
import { readBack } from './imported.js';

const signal = new AbortController().signal;
const protocols = new Map();

async function onEach(fleet, work, idl?: string) {
  if (!protocols.has(idl)) protocols.set(idl, await loadProtocol({ idl }));
  const options = { protocol: protocols.get(idl), credentials: fleet.credentials, timeoutMs: 30_000 };
  const connect = connector({ ...options, log: SILENT_LOG });
  const nodes = fleet.nodes.map(({ acmsNode }) => acmsNode);
  return eachNode(nodes, { connect, pacer: new Pacer(8) }, work);
}

async function importFleet(
  fleet,
  { idl = undefined, system = false, scope = 'both', defaults = false } = {},
) {
  const targets = targetsToImport({ system, scope });
  const read = async (node, session) => ({ node, observed: await observe(session, targets, signal) });
  const readings = await onEach(fleet, read, idl);
  const nodes = readings.map(({ node }) => node);
  return readBack(importNodes(readings, nodes, { system, scope, defaults }));
}

function onBothLayers({ node }, change) {
  change(node.byHand.active);
  change(node.byHand.stored);
}

const FRESH = ['both interfaces snmp=disabled', 'both traps */*/exists min=1 severity=info'];

it('fresh nodes give one config, with no default value and no fixed row', async () => {
  const fleet = await startNodes(2);
  expect(await importFleet(fleet)).toMatchObject({ settings: FRESH, gaps: [], configs: [{ selector: [] }] });
  expect(fleet.nodes.flatMap(({ node }) => node.writes)).toEqual([]);
});

it('what most nodes have is shared, and the exceptions are small overrides', async () => {
  const fleet = await startNodes(6, { ssh: false });
  const active = fleet.nodes.map(({ node }) => node.byHand.active);
  active.slice(1).forEach((node) => node.setParameters({ max_logins: 30 }));
  active[0].deleteTrap({ entity: '*', name: '*', parameter: 'exists' });
  [active[2], active[5]].forEach((node) => node.addFilter(0x298));

  const { configs, settings } = await importFleet(fleet, { scope: 'active' });
  expect(configs.map(({ name, priority }) => [name, priority])).toEqual([
    ['imported-active', 0],
    ['imported-env-staging-active', 10],
    ['imported-node1-active', 10],
  ]);
  expect(settings).toEqual([
    'active interfaces snmp=disabled',
    'active parameters max_logins=30',
    'active traps */*/exists min=1 severity=info',
    'active errorFilters SYSTEM-W-TOOMUCHDATA',
    'active parameters max_logins=20',
    'active traps */*/exists absent',
  ]);
});

it('a difference between active and stored is kept', async () => {
  const fleet = await startNodes(1);
  const [served] = fleet.nodes;
  const key = { entity: 'exc', name: 'no', class: 'pool' };
  onBothLayers(served, (layer) => layer.addCollection(key, { storage_interval: 60 }));
  served.node.byHand.active.setCollection(key, { coll_state: 'enabled' });
  served.node.byHand.active.setParameters({ max_logins: 30 });
  served.node.byHand.stored.setParameters({ max_logins: 40 });
  expect((await importFleet(fleet)).settings.filter((line) => !FRESH.includes(line))).toEqual([
    'both collections exc/NO/pool storage.interval=60',
    'active parameters max_logins=30',
    'active collections exc/NO/pool state=enabled',
    'stored parameters max_logins=40',
  ]);
});

it('no config selects a node that could not be read', async () => {
  const fleet = await startNodes(2);
  fleet.nodes[1].onCall = () => 'cut-before';
  const { configs, gaps, yaml } = await importFleet(fleet);
  expect(configs.map((config) => fleet.nodes.map(({ acmsNode }) => selects(config, acmsNode)))).toEqual([
    [true, false],
  ]);
  expect(gaps[0]).toMatch(/^node2: not imported: .* could not be read/);
  expect(yaml).toContain('# INCOMPLETE');
});

it("a layer that one node did not show is not filled in from the others'", async () => {
  const fleet = await startNodes(4);
  for (const served of fleet.nodes) onBothLayers(served, (layer) => layer.setParameters({ max_logins: 30 }));
  const last = fleet.nodes[3];
  last.onCall = ({ via }) => (via === 'ssh' ? 'cut-before' : undefined);
  const { configs, gaps } = await importFleet(fleet);
  expect(new Set(desiredFor(last.acmsNode, configs).tables.map(({ layer }) => layer))).toEqual(
    new Set(['active']),
  );
  expect(gaps).not.toEqual([]);
});

it('what a manifest cannot hold is a gap, and what is not running is a note', async () => {
  const fleet = await startNodes(1, { node: { neverStarted: ['qti'] } });
  const { node } = fleet.nodes[0];
  node.byHand.stored.addTrap({ entity: 'exc', name: "IT'S", parameter: 'exists' });
  node.byHand.active.setEntity('acc', 'stored', { max_appl: 0, wsquota: 1 });
  node.stop({ application: 'BILLING' });
  const { gaps, notes, yaml } = await importFleet(fleet, { system: true });
  expect(gaps.map((gap) => /stored (.*?) is left out/.exec(gap)[1])).toEqual([
    "traps exc/IT'S/exists",
    'acc max_appl',
    'acc wsdefault',
    'acc wsquota',
  ]);
  expect(notes.join()).toMatch(/qti is left out.*applications BILLING is left out/);
  expect(yaml).not.toContain('BILLING');
});

async function planOf(fleet, configs, idl?: string) {
  return onEach(
    fleet,
    (node, session) =>
      planNode(fromManifests(node, desiredFor(node, configs)), session, { maxDeletes: 10, signal }),
    idl,
  );
}

describe('with defaults', () => {
  it.each([
    ['a value that was at its default', ({ active }) => active.setParameters({ max_logins: 5 })],
    ['a stored one', ({ stored }) => stored.setParameters({ error_interval: 99 })],
    [
      "a row's field",
      ({ active }) => active.setTrap({ entity: '*', name: '*', parameter: 'exists' }, { max: 0 }),
    ],
    ['an added trap', ({ stored }) => stored.addTrap({ entity: 'acc', name: '*', parameter: 'exists' })],
    [
      'an added collection',
      ({ active }) => active.addCollection({ entity: 'acc', name: '*', class: 'pool' }),
    ],
    ['an added filter', ({ active }) => active.addFilter(0x298)],
  ])('a later change to %s is found', async (_title, change) => {
    const fleet = await startNodes(2);
    const { configs } = await importFleet(fleet, { defaults: true });
    change(fleet.nodes[1].node.byHand);
    expect((await planOf(fleet, configs)).map(({ writes }) => writes.length)).toEqual([0, 1]);
  });

  it('a table is not pruned where a row of it was left out, or where it was not read', async () => {
    const fleet = await startNodes(5);
    fleet.nodes[0].node.byHand.stored.addTrap({ entity: 'exc', name: "IT'S", parameter: 'exists' });
    fleet.nodes[1].node.byHand.stored.addTrap({ entity: 'acc', name: '*', parameter: 'exists' });
    fleet.nodes[1].onCall = ({ via }) => (via === 'ssh' ? 'cut-before' : undefined);
    const { configs } = await importFleet(fleet, { defaults: true });
    fleet.nodes[1].onCall = undefined;
    fleet.nodes[2].node.byHand.stored.addTrap({ entity: 'acc', name: '*', parameter: 'exists' });
    expect((await planOf(fleet, configs)).map(({ writes }) => writes.length)).toEqual([0, 0, 1, 0, 0]);
  });
});

it.each([false, true])(
  'a node that is added later gets nothing that names the first (defaults: %s)',
  async (defaults) => {
    const fleet = await startNodes(2);
    const [first, later] = fleet.nodes;
    const key = { entity: 'acc', name: '*', class: 'pool' };
    onBothLayers(first, (layer) =>
      layer.addCollection(key, { storage_location: 'DKA0:[ACMS]NODE1_SNAP.DAT' }),
    );
    const { configs } = await importFleet({ ...fleet, nodes: [first] }, { system: true, defaults });
    const declared = ({ acmsNode }) =>
      JSON.stringify(configs.filter((config) => selects(config, acmsNode)).map(({ rows }) => rows));
    expect(declared(first)).toContain('NODE1_SNAP');
    expect(declared(first).includes('node_name')).toBe(defaults);
    expect(declared(later)).not.toMatch(/node_name|NODE1_SNAP/);
  },
);

describe.each([
  ['the five tables', { runs: 6, system: false }],
  ['--defaults', { runs: 6, system: true, defaults: true }],
  ['--system', { runs: 6, system: true }],
  ["--system under a site's IDL", { runs: 4, system: true, idl: SITE_IDL }],
  ['--system over ACMSMGR', { runs: 4, system: true, activeVia: 'ssh' }],
])('with %s', (_title, { runs, system, idl, activeVia, defaults }) => {
  it('plan straight after import is empty, and every value that was changed is declared', async () => {
    const property = fc.asyncProperty(history, fc.integer({ min: 1, max: 4 }), async (events, size) => {
      const fleet = await openNodes(size, { idl, activeVia });
      try {
        fleet.nodes.forEach(({ node }, index) => live(node, index, events));
        const { configs, gaps } = await importFleet(fleet, { idl, system, defaults });
        expect(gaps).toEqual([]);
        for (const result of await planOf(fleet, configs, idl)) {
          expect(result).toMatchObject({ writes: [], findings: [], refusals: [] });
        }
        for (const { node, acmsNode } of fleet.nodes) expectDeclared(node, desiredFor(acmsNode, configs));
      } finally {
        await fleet.close();
      }
    });
    await fc.assert(property, { seed: 44, numRuns: runs });
  });
});

/** An import that left everything out would also plan nothing. Rows are covered by having no Unmanaged finding. */
function expectDeclared(node, desired) {
  for (const layer of ['active', 'stored']) {
    const table = desired.tables.find((one) => one.table === 'parameters' && one.layer === layer);
    const declared = table?.rows[0].fields.get('max_logins')?.value ?? '20';
    expect(declared).toBe(String(node.byHand[layer].parameters().max_logins));
  }
}
