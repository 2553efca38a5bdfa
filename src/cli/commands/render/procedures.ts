/** Plans the stored layer of each node, live or from saved screens, and writes the plans as procedures. */
import { mkdir } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { gapsOf, procedureFor } from '../../../drivers/utilities/procedure.js';
import { savedSession } from '../../../drivers/utilities/saved-session.js';
import { InputError, messageOf } from '../../../io/errors.js';
import { replaceFile } from '../../../io/replace-file.js';
import type { Refusal } from '../../../model/desired.js';
import { displayName, type AcmsNode } from '../../../model/node.js';
import { needsAcmscfg } from '../../../model/table.js';
import { heldBy, standing } from '../../../reconcile/plan/held.js';
import type { NodePlan } from '../../../reconcile/plan/plan.js';
import type { Driver, Session } from '../../../reconcile/port.js';
import { planNode } from '../../../reconcile/reconcile.js';
import { fromManifests } from '../../../reconcile/sources/manifests.js';
import { printable } from '../../../text/printable.js';
import { count } from '../../../text/words.js';
import type { ConnectionFlags, ManifestFlags, WindowFlags } from '../../flags.js';
import { loadFleet, openFleet, type Fleet } from '../../fleet/connect.js';
import { sayIfUnchecked } from '../../fleet/unchecked.js';
import type { Terminal } from '../../terminal/terminal.js';
import { logFilesByNode, readLogs } from './saved-logs.js';

export interface RenderFlags extends ManifestFlags, ConnectionFlags, WindowFlags {
  readonly from?: readonly string[];
  readonly out?: string;
  readonly maxDeletes: number;
}

interface Planned {
  readonly plan: NodePlan;
  readonly plannedAgainst: string;
}

export async function render(flags: RenderFlags, terminal: Terminal): Promise<void> {
  const fleet = await loadFleet(flags, terminal, { prunes: true });
  const planned = await (flags.from ? planSaved(fleet, flags, terminal) : planLive(fleet, flags, terminal));
  const commit = await fleet.commit();
  const ignoring = flags.ignoreWindows === undefined ? '' : `, ignoring windows (${flags.ignoreWindows})`;
  const procedures = planned.map(({ plan, plannedAgainst }) => ({
    plan,
    text: procedureFor(plan, { plannedAgainst: plannedAgainst + ignoring, commit }),
  }));

  if (flags.out === undefined) {
    terminal.out(procedures.map(({ text }) => text).join('$!\n'));
    if (procedures.length > 1)
      terminal.err('Each procedure is for one node. --out DIR writes them as separate files.');
  } else {
    // A node with no changes gets a file too, so that none from an earlier run is left to be run again.
    for (const { plan, text } of procedures) {
      const file = await save(flags.out, plan.node, text);
      terminal.out(`${printable(file)}: ${count(plan.writes.length, 'command')}`);
    }
  }
  sayIfUnchecked(
    planned.map(({ plan }) => plan),
    terminal,
    'a stored value of the Remote Manager',
  );
  for (const { plan } of planned) {
    for (const gap of gapsOf(plan)) {
      terminal.err(printable(`${displayName(plan.node)}: not covered: ${gap}`));
      terminal.exit(1);
    }
  }
}

async function planSaved(fleet: Fleet, flags: RenderFlags, terminal: Terminal): Promise<Planned[]> {
  const filesOf = await logFilesByNode(flags.from ?? [], fleet.nodes);
  const warn = (message: string): void => terminal.err(printable(`warning: ${message}`));
  const planned: Planned[] = [];
  for (const node of fleet.nodes) {
    const files = filesOf(node);
    const session = savedSession(await readLogs(files), warn);
    const plan = await planStored(node, fleet, session, { ...flags, signal: new AbortController().signal });
    const names = files.map((file) => (file === '-' ? 'standard input' : basename(file)));
    planned.push({
      plan,
      plannedAgainst: files.length > 0 ? `the screens saved in ${names.join(', ')}` : 'no screens',
    });
  }
  return planned;
}

async function planLive(fleet: Fleet, flags: RenderFlags, terminal: Terminal): Promise<Planned[]> {
  const open = await openFleet(flags, terminal);
  const noScreens = savedSession([]);
  // A write must fit a DCL procedure too, whichever driver reads its table.
  const drivers = new WeakMap<Driver, Driver>();
  const forProcedure = (driver: Driver): Driver => {
    const wrapped = drivers.get(driver) ?? {
      read: (target, signal) => driver.read(target, signal),
      objection: (write) => driver.objection(write) ?? noScreens.driver(write).objection(write),
      unreadable: (target, fields) => driver.unreadable?.(target, fields) ?? [],
      write: () => Promise.resolve({ kind: 'refused', reason: 'render writes nothing' }),
    };
    drivers.set(driver, wrapped);
    return wrapped;
  };
  const planned = await open.each(fleet.nodes, 'Reading', async (node, live) => {
    // Without SSH the way to the configuration file is --from, which is what a saved session advises.
    const session: Session = {
      driver: (target) =>
        forProcedure((node.spec.ssh === undefined && needsAcmscfg(target) ? noScreens : live).driver(target)),
      monitor: () => live.monitor(),
      close: () => live.close(),
    };
    const plan = await planStored(node, fleet, session, { ...flags, signal: open.signal });
    return { plan, plannedAgainst: 'the values read from the node' };
  });
  if (open.signal.aborted) throw new InputError('stopped before any procedure was written');
  return planned;
}

/** A node with a held write gets no commands at all, since the guards have passed its writes only as a whole. */
async function planStored(
  node: AcmsNode,
  fleet: Fleet,
  session: Session,
  options: WindowFlags & { maxDeletes: number; signal: AbortSignal },
): Promise<NodePlan> {
  const desired = fleet.desired(node);
  const tables = desired.tables.filter(({ layer }) => layer === 'stored');
  const planned = await planNode(fromManifests(node, { ...desired, tables }), session, options);
  const plan = standing(planned, new Date(), options.ignoreWindows !== undefined);
  const held = new Map(
    plan.writes.flatMap((write) => heldBy(plan, write).map((why) => [why, write] as const)),
  );
  if (held.size === 0) return plan;
  const refusals = [...held].map(([message, { table, layer, sources }]): Refusal => ({
    table,
    layer,
    reason: 'Unwritable',
    message,
    sources,
  }));
  return { ...plan, writes: [], refusals };
}

/** An OpenVMS file name has one dot. No node's name has an underscore, so names stay distinct. */
async function save(folder: string, node: AcmsNode, text: string): Promise<string> {
  const file = join(folder, `${displayName(node).replaceAll('.', '_')}.com`);
  await mkdir(dirname(file), { recursive: true }).catch((error: unknown) => {
    throw new InputError(`${dirname(file)}: the folder cannot be made: ${messageOf(error)}`);
  });
  await replaceFile(file, text, 'the procedure');
  return file;
}
