/** The real engine and drivers, in this process, against simulated nodes. */
import { expect } from 'vitest';
import { connector } from '../../src/drivers/connect.js';
import { loadProtocol } from '../../src/drivers/rpc/index.js';
import { SILENT_LOG } from '../../src/io/log.js';
import { desiredFor } from '../../src/manifests/merge.js';
import { parseResource } from '../../src/manifests/resource.js';
import { planNode, reconcileNode } from '../../src/reconcile/reconcile.js';
import { OPEN } from '../../src/reconcile/rollout/gate.js';
import { fromManifests } from '../../src/reconcile/sources/manifests.js';
import { startNodes } from './fleet.js';

/** An AcmsConfig document for every node. */
export function configDocument(spec, name = 'baseline') {
  return {
    apiVersion: 'acmsoperator.io/v1alpha1',
    kind: 'AcmsConfig',
    metadata: { name },
    spec: { nodeSelector: {}, ...spec },
  };
}

export function config(spec, name) {
  const parsed = parseResource(configDocument(spec, name));
  expect(parsed.problems).toBeUndefined();
  return parsed.config;
}

export function memoryJournal() {
  const entries = [];
  return {
    entries,
    intend: async (_node, write, undoes) => entries.push({ write, undoes }),
    settle: async (entry, outcome) => void (entries[entry - 1].outcome = outcome),
  };
}

const protocols = new Map();

/** `plan` and `apply` for the fleet's first node. Each takes a spec, or a list of configs. */
export async function engineFor(fleet, { idl, timeoutMs = 20_000 } = {}) {
  if (!protocols.has(idl)) protocols.set(idl, await loadProtocol({ idl }));
  const connect = connector({
    protocol: protocols.get(idl),
    credentials: fleet.credentials,
    timeoutMs,
    log: SILENT_LOG,
  });
  const [served] = fleet.nodes;
  const inSession = async (work) => {
    const session = connect(served.acmsNode);
    return work(session).finally(() => session.close());
  };
  const defaults = () => ({
    maxDeletes: 10,
    signal: new AbortController().signal,
    journal: memoryJournal(),
    undo: true,
    gate: OPEN,
  });
  const pass = (step) => (declared, options) => {
    const desired = desiredFor(served.acmsNode, Array.isArray(declared) ? declared : [config(declared)]);
    return inSession((session) =>
      step(fromManifests(served.acmsNode, desired), session, { ...defaults(), ...options }),
    );
  };
  return { served, node: served.node, inSession, defaults, plan: pass(planNode), apply: pass(reconcileNode) };
}

/** One simulated node, which closes when the test ends. */
export async function startEngine({ timeoutMs, ...options } = {}) {
  return engineFor(await startNodes(1, options), { idl: options.idl, timeoutMs });
}

/** `active set parameters`, `stored add traps acc/...`: a write in brief. */
export function brief({ layer, action, table, key }) {
  return [layer, action, table, key].filter(Boolean).join(' ');
}

/** The writes that the product made, without those made by hand. */
export function ourWrites(node) {
  return node.writes.filter(({ via }) => via !== 'hand');
}
