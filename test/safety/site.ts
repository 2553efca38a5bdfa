/** Simulated nodes and several configs, for tests of where two features meet. node3 is `env: staging`. */
import { readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished, vi } from 'vitest';
import { Refusal } from '../../src/simulator/node/index.js';
import { scratch } from '../support/cli.js';
import { configDocument, ourWrites } from '../support/engine.js';
import { startNodes } from '../support/fleet.js';
import { runHere } from '../support/in-process.js';

export const on = (labels) => ({ matchLabels: labels });
export const only = (name) => on({ 'acmsoperator.io/name': name });
export const STAGED = { rollout: { canarySelector: on({ env: 'staging' }) } };
export const logins = (max_logins, more = {}) => ({ parameters: { max_logins }, ...more });

export const waiver = (settings, spec = {}, name = 'inc') => ({
  apiVersion: 'acmsoperator.io/v1alpha1',
  kind: 'AcmsWaiver',
  metadata: { name },
  spec: { nodeSelector: {}, settings, reason: 'outage', expires: '2027-01-05T09:00:00Z', ...spec },
});

/** Stops the time of day, and nothing else, until the test ends. */
export function setTime(time) {
  vi.setSystemTime(time);
  onTestFinished(() => void vi.useRealTimers());
}

export const refuse = (node, when = () => true) => {
  node.log.intercept = (request) => {
    if (when(request)) throw new Refusal('FAIL');
  };
};

/** `configs` are specs by name. Without `ssh`, their scope is `active` unless they say otherwise. */
export async function openSite(count, configs, { ssh = false, clusters = undefined } = {}) {
  vi.stubEnv('ACMSCTL_COMMIT', 'abc1234');
  onTestFinished(() => void vi.unstubAllEnvs());
  const folder = scratch();
  const fleet = await startNodes(count, { clusters, ...(!ssh && { ssh: false }) });
  const { secrets } = await fleet.write(join(folder, 'sim'));
  const [manifests, plan, journal] = ['fleet.json', 'plan.json', 'journal'].map((name) => join(folder, name));
  const nodes = fleet.nodes.map(({ node }) => node);
  const order = [];
  for (const served of fleet.nodes)
    served.onCall = ({ isWrite }) => void (isWrite && order.push(served.node.name));

  const connection = ['--secrets', secrets, '--timeout', '30s'];
  const writing = [...connection, '--journal', journal];
  const saved = () => {
    const items = Object.entries(site.configs).map(([name, spec]) =>
      configDocument({ ...(!ssh && { scope: 'active' }), ...spec }, name),
    );
    writeFileSync(
      manifests,
      JSON.stringify({ apiVersion: 'v1', kind: 'List', items: [...site.documents, ...items] }),
    );
    return ['-f', manifests];
  };
  const site = {
    fleet,
    nodes,
    configs,
    /** The AcmsNodes, and any other document. */
    documents: fleet.nodes.map(({ manifest }) => structuredClone(manifest)),
    planFile: plan,
    /** `-f` with the manifests as they are now. */
    manifests: saved,
    journal,
    /** The node of each write, in the order sent. */
    order,
    offline: (command, ...flags) => runHere([command, ...saved(), ...flags]),
    run: (command, ...flags) => runHere([command, ...saved(), ...connection, ...flags]),
    apply: (...flags) => runHere(['apply', ...saved(), ...writing, '--yes', ...flags]),
    applyAsking: (answer, ...flags) => runHere(['apply', ...saved(), ...writing, ...flags], answer),
    savePlan: (...flags) => site.run('plan', '--out', plan, ...flags),
    applyPlan: (...flags) => runHere(['apply', '--plan', plan, ...writing, '--yes', ...flags]),
    rollback: (run = 'last', ...flags) => runHere(['rollback', run, ...writing, '--yes', ...flags]),
    history: (...flags) => runHere(['history', '--journal', journal, ...flags]),
    editPlan(edit) {
      const document = JSON.parse(readFileSync(plan, 'utf8'));
      edit(document, document.nodes[0]);
      writeFileSync(plan, JSON.stringify(document));
    },
    runIds: () =>
      readdirSync(journal)
        .filter((name) => name.endsWith('.jsonl'))
        .sort()
        .map((name) => name.replace('.jsonl', '')),
    /** One value of each node. */
    values: (path = 'active/parameters/max_logins') => nodes.map((node) => node.snapshot()[path]),
    writeCounts: () => nodes.map((node) => ourWrites(node).length),
  };
  return site;
}

/** For `it.each`: the ways to apply manifests. `meanwhile` runs after planning, or first where there is none. */
export const WAYS = {
  'a live apply': async (site, meanwhile = () => {}, ...flags) => (await meanwhile(), site.apply(...flags)),
  'an apply that asks': (site, meanwhile = () => {}, ...flags) =>
    site.applyAsking(async () => (await meanwhile(), true), ...flags),
  'a saved plan': async (site, meanwhile = () => {}, ...flags) => (
    await site.savePlan(),
    await meanwhile(),
    site.applyPlan(...flags)
  ),
};

export const nodesOf = ({ stdout }) => JSON.parse(stdout).nodes;
export const statuses = (answer) =>
  nodesOf(answer)
    .map(({ status }) => status)
    .join(' ');
