/** The work of `acmsctl enforce`. It edits manifests, and only reads the nodes. */
import { needsOptIn } from '../../importer/facts.js';
import { prepareEdits, saveEdits, type FieldEdit } from '../../importer/site/edit.js';
import { InputError } from '../../io/errors.js';
import { review } from '../../manifests/review.js';
import type { AcmsConfig } from '../../model/config.js';
import { displayName } from '../../model/node.js';
import { isWaived } from '../../model/report.js';
import { planStatus } from '../../reconcile/exit-status.js';
import { DEFAULT_MAX_DELETES } from '../../reconcile/fleet/defaults.js';
import { fromManifests } from '../../reconcile/sources/manifests.js';
import { planText } from '../../report/plan/text.js';
import { nearest } from '../../text/nearest.js';
import { count, someOf } from '../../text/words.js';
import type { ConnectionFlags, ManifestFlags } from '../flags.js';
import { loadFleet, openFleet, type Fleet } from '../fleet/connect.js';
import { planNodes } from '../fleet/plan.js';
import { stopOnErrors } from '../manifests/load.js';
import { prose } from '../terminal/prose.js';
import type { Terminal } from '../terminal/terminal.js';

export interface EnforceFlags extends ManifestFlags, ConnectionFlags {}

const DIFFERS = `Nothing was changed, because enforcement would not leave the nodes as they are.
To keep what they have now, import as before, with --replace.
To make these writes, set mode: enforce in the configs, and apply.`;

export async function enforce(
  names: readonly string[],
  flags: EnforceFlags,
  terminal: Terminal,
): Promise<void> {
  const fleet = await loadFleet(flags, terminal, {
    rollsOut: true,
    enforcing: (config) => isAskedFor(config, names),
  });
  if (fleet.configs.length === 0)
    throw new InputError('there is no config to enforce; "acmsctl import --audit" writes some');
  const chosen = new Set(enforceable(audited(fleet.configs, names), fleet, terminal));
  if (chosen.size === 0) {
    const isDone = names.length === 0 && fleet.configs.some(({ mode }) => mode === 'enforce');
    if (!isDone) throw new InputError('no config can be enforced, so no file was changed');
    terminal.out('No config is left to enforce.');
    return;
  }
  const edits = [...chosen].map((resource): FieldEdit => ({
    kind: 'AcmsConfig',
    resource,
    section: ['spec'],
    field: 'mode',
    from: 'audit',
    to: 'enforce',
  }));
  await prepareEdits(fleet.files, edits);

  const configs = fleet.configs.map((config): AcmsConfig =>
    chosen.has(config) ? { ...config, mode: 'enforce' } : config,
  );
  const { desired, lostCanaries } = review(
    { nodes: fleet.allNodes, configs, waivers: fleet.waivers },
    fleet.nodes,
    new Date(),
  );
  // They were only warnings under audit, and would now stop every plan.
  stopOnErrors(lostCanaries, terminal);
  const open = await openFleet(flags, terminal);
  const plans = await planNodes(fleet.nodes, (node) => fromManifests(node, desired(node)), open, {
    maxDeletes: DEFAULT_MAX_DELETES,
  });
  const status = open.signal.aborted ? 1 : planStatus(plans);
  if (status !== 0) {
    terminal.out(planText(plans, terminal.colors));
    terminal.err(status === 2 ? DIFFERS : 'Nothing was changed, because not every node could be planned.');
    terminal.exit(status);
    return;
  }
  const edited = await prepareEdits(fleet.files, edits);
  await saveEdits(edited);
  const files = someOf(
    edited.map(({ file }) => file),
    3,
  );
  terminal.out(
    prose(`Set mode: enforce on ${count(chosen.size, 'config')} in ${files}. The plan is empty.`, terminal),
  );
  terminal.out('From now on, "acmsctl apply" undoes a change that is made by hand.');
  const waived = plans.filter(({ findings }) => findings.some(isWaived)).map(({ node }) => displayName(node));
  if (waived.length > 0)
    terminal.err(
      prose(
        `warning: ${someOf(waived, 3)}: waived drift will be undone too, once its waiver expires`,
        terminal,
      ),
    );
}

function isAskedFor(config: AcmsConfig, names: readonly string[]): boolean {
  return names.length === 0 || names.includes(config.name) || names.includes(displayName(config));
}

function audited(configs: readonly AcmsConfig[], names: readonly string[]): AcmsConfig[] {
  const audits = configs.filter(({ mode }) => mode === 'audit');
  for (const name of names.filter((each) => !audits.some((config) => isAskedFor(config, [each])))) {
    const close = nearest(name, audits.map(displayName));
    throw new InputError(`no config named ${name} has mode: audit${close ? `; did you mean ${close}?` : ''}`);
  }
  return audits.filter((config) => isAskedFor(config, names));
}

/** A config stays audited unless every node that it selects will be read. */
function enforceable(configs: readonly AcmsConfig[], fleet: Fleet, terminal: Terminal): AcmsConfig[] {
  const read = new Set(fleet.nodes.filter(({ spec }) => !spec.suspend));
  const unread = fleet.allNodes.filter((node) => !read.has(node));
  const reaching = new Map(
    unread.flatMap((node) => fleet.desired(node).configs.map((config) => [config, node])),
  );
  return configs.filter((config) => {
    const node = reaching.get(config);
    const shutsOut = config.rows.some((row) =>
      Object.entries(row.values).some(([field, value]) => needsOptIn({ ...row, field, value })),
    );
    if (!node && !shutsOut) return true;
    const why = node ? `it selects ${displayName(node)}, which is not read` : 'it shuts out RPC';
    terminal.err(prose(`note: ${displayName(config)} stays audited, because ${why}`, terminal));
    return false;
  });
}
