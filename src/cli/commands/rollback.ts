import type { Command } from 'commander';
import { InputError } from '../../io/errors.js';
import {
  planFile,
  withConnection,
  withSelector,
  withWriting,
  type ConnectionFlags,
  type ManifestFlags,
  type WritingFlags,
} from '../flags.js';
import type { Terminal } from '../terminal/terminal.js';

interface Flags extends Pick<ManifestFlags, 'selector'>, ConnectionFlags, WritingFlags {
  readonly dryRun?: boolean;
  readonly out?: string;
}

export function define(program: Command, terminal: Terminal): void {
  withWriting(withConnection(withSelector(program.command('rollback'))))
    .summary('take back an earlier apply')
    .description(
      'Plan the inverse of a run and apply it like any other plan. A node on which one of those values has changed since is refused. No manifests are needed; revert the commit too, or the next apply will make the change again.',
    )
    .argument('<run>', 'an id from "acmsctl history", its start or its end, or "last"')
    .option('--dry-run', 'only show the plan')
    .option('--out <file>', 'only show the plan, and save it for "apply --plan"', planFile)
    .action((id: string, flags: Flags) => run(id, flags, terminal));
}

async function run(wanted: string, flags: Flags, terminal: Terminal): Promise<void> {
  const { findRun, readRun } = await import('../../history/reader.js');
  const { planRollback, writesInEffect } = await import('../../history/rollback.js');
  const { applyPlanned, requireConsent } = await import('../fleet/write.js');
  const { openFleet } = await import('../fleet/connect.js');
  const { selected } = await import('../manifests/load.js');
  const folder = (await import('../fleet/journal.js')).journalFolder(flags);

  const past = await readRun(folder, await findRun(folder, wanted));
  if (past.damage.length > 0) {
    throw new InputError(
      `run ${past.id} is damaged, so its inverse would be incomplete:\n${past.damage.join('\n')}`,
    );
  }
  const standing = writesInEffect(past);
  const nodes = standing.size > 0 ? selected([...standing.keys()], flags.selector, (node) => node) : [];
  const onlyShow = flags.dryRun === true || flags.out !== undefined;
  if (!onlyShow) requireConsent(flags, terminal);

  const open = await openFleet(flags, terminal);
  const takenAt = new Date().toISOString();
  const plans = await open.each(nodes, 'Reading', (node, session) => {
    if (!onlyShow) open.sessions.hold(node);
    return planRollback(node, standing.get(node) ?? [], session, {
      maxDeletes: flags.maxDeletes,
      signal: open.signal,
    });
  });
  const plan = { takenAt, rollbackOf: past.id, nodes: plans };
  if (onlyShow) await (await import('../fleet/plan.js')).showPlan(plan, flags, terminal);
  else await applyPlanned(plan, { command: 'rollback', source: past.id }, { flags, terminal, open });
}
