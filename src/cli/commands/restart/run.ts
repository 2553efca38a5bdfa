/** The one place where the port that stops and starts things is opened. */
import { restartConnector } from '../../../drivers/restart/connect.js';
import { nodeKey } from '../../../history/entries.js';
import { leftDown } from '../../../history/left-down.js';
import { openJournal } from '../../../history/writer.js';
import { InputError } from '../../../io/errors.js';
import { namedCanaries } from '../../../model/config.js';
import { displayName, type AcmsNode } from '../../../model/node.js';
import { isSeen, stillDown } from '../../../reconcile/restart/outages.js';
import {
  isReady,
  planRestart,
  type RestartOptions,
  type RestartPlan,
} from '../../../reconcile/restart/plan.js';
import {
  restartNodes,
  restartStatus,
  untouched,
  type RestartResult,
} from '../../../reconcile/restart/rolling.js';
import { fromManifests } from '../../../reconcile/sources/manifests.js';
import type { Source } from '../../../reconcile/sources/source.js';
import { structured } from '../../../report/formats/structured.js';
import { page } from '../../../report/formats/terminal.js';
import { restartDocument } from '../../../report/restart/document.js';
import { restartPlanText, restartResultsText, stepText } from '../../../report/restart/text.js';
import { pause, systemClock } from '../../../runtime/clock.js';
import { printable } from '../../../text/printable.js';
import { count, someOf } from '../../../text/words.js';
import type { ConnectionFlags, JournalFlags, ManifestFlags, WindowFlags } from '../../flags.js';
import { loadFleet, openFleet, type Fleet } from '../../fleet/connect.js';
import { interruption } from '../../fleet/interruption.js';
import { currentUser, journalFolder, manifestSource, sayJournaled } from '../../fleet/journal.js';
import { sweeper } from '../../fleet/retention.js';
import { sayIfUnchecked } from '../../fleet/unchecked.js';
import type { RetentionFlags } from '../../retention-flags.js';
import type { Terminal } from '../../terminal/terminal.js';

export interface RestartFlags
  extends ManifestFlags, ConnectionFlags, JournalFlags, RetentionFlags, WindowFlags {
  readonly dryRun?: boolean;
  readonly yes?: boolean;
  readonly cancel?: boolean;
  readonly stopQueues?: boolean;
  /** In milliseconds. */
  readonly wait: number;
  readonly maxDeletes: number;
  readonly output: 'text' | 'json' | 'yaml';
}

const STOPPING =
  'Stopping: nothing more is stopped. What is down is first started again and checked.\n' +
  'Press Ctrl-C again to leave at once: that can leave it down, and cuts off a procedure where it stands.';

export async function run(flags: RestartFlags, terminal: Terminal): Promise<void> {
  const { dryRun = false, cancel = false, stopQueues = false, maxDeletes, output } = flags;
  const fleet = await loadFleet(flags, terminal, { prunes: true });
  if (!dryRun && !flags.yes && !terminal.interactive)
    throw new InputError(
      'there is no terminal to ask on; see the plan with --dry-run, and pass --yes to restart without asking',
    );
  const abandon = new AbortController();
  const open = await openFleet(flags, terminal, {
    onStop() {
      say(STOPPING, terminal);
      interruption(() => abandon.abort());
    },
  });
  const { signal, protocol, credentials, trials, log } = open;
  const restarterOf = restartConnector({
    protocol,
    credentials,
    trials,
    log,
    timeoutMs: flags.timeout,
    procedureMs: flags.wait,
  });
  const sourceOf = (node: AcmsNode): Source =>
    fromManifests(node, fleet.desired(node), () => systemClock.now());
  const ignoreWindows = flags.ignoreWindows !== undefined;
  const options: RestartOptions = {
    cancel,
    stopQueues,
    maxDeletes,
    ignoreWindows,
    signal,
    fleet: fleet.allNodes,
    desiredOf: (node) => fleet.desired(node),
  };
  const plans = await open.each(canariesFirst(fleet), 'Reading', (node, session) => {
    const restarter = restarterOf(node);
    return planRestart(sourceOf(node), session, restarter, options).finally(() => restarter.close());
  });

  const ready = plans.filter(isReady);
  const shown = restartPlanText(plans.map(untouched), cancel, terminal.colors);
  if (output === 'text') terminal.out(shown);
  else if (!dryRun && !flags.yes) terminal.err(shown);
  sayIfUnchecked(plans, terminal);
  const commit = await fleet.commit();
  const finish = (results: readonly RestartResult[], run?: { run: string; head?: string }): void => {
    terminal.exit(restartStatus(results, dryRun));
    if (output !== 'text')
      terminal.out(structured(restartDocument(results, { dryRun, commit, ...run }), output));
  };
  const recovered = await allRecovered(plans, journalFolder(flags), terminal);
  if (!recovered) terminal.exit(1);
  if (ready.length === 0 || !allSeen(plans, terminal) || !recovered || dryRun) {
    finish(plans.map(untouched));
    return;
  }
  const question = `Restart these on ${count(ready.length, 'node')}${ready.length > 1 ? ', one at a time' : ''}?`;
  if (signal.aborted || !(flags.yes || (await terminal.confirm(question, signal)))) {
    terminal.err('Nothing was restarted.');
    finish(plans.map(untouched));
    return;
  }

  const header = {
    command: 'restart',
    source: manifestSource(flags),
    user: currentUser(),
    commit,
    ignoredWindows: flags.ignoreWindows,
  };
  const journal = openJournal(journalFolder(flags), header, () => systemClock.now());
  await sweeper(flags, terminal, signal, undefined)();
  // A terminal that goes away must not end the process between a stop and its start.
  const hangUp = (): void => {
    if (!signal.aborted) process.emit('SIGTERM');
  };
  process.on('SIGHUP', hangUp);
  const results = await restartNodes(plans, {
    ...options,
    sourceOf,
    restarterOf,
    journal,
    connect: open.sessions.connect,
    waitMs: flags.wait,
    abandon: abandon.signal,
    elapsed: () => systemClock.elapsed(),
    pause: (milliseconds, until) => pause(systemClock, milliseconds, until),
    onStep: (node, step) => say(stepText(node, step), terminal),
  }).finally(() => journal.close());
  process.off('SIGHUP', hangUp);
  if (output === 'text') terminal.out(`\n${restartResultsText(results, terminal.colors)}`);
  finish(results, journal.isEmpty ? undefined : { run: journal.id, head: journal.head });
  if (!journal.isEmpty) sayJournaled(journal, { named: true, canUndo: false }, terminal);
}

/** A stored value is first tried when it is loaded. */
function canariesFirst({ nodes, allNodes, configs }: Fleet): AcmsNode[] {
  const canaries = new Set(configs.flatMap((config) => namedCanaries(config, allNodes)));
  return nodes.toSorted((a, b) => Number(canaries.has(b)) - Number(canaries.has(a)));
}

/** A node that does not answer may be down, and the others may then be all that is left. */
function allSeen(plans: readonly RestartPlan[], terminal: Terminal): boolean {
  const unseen = plans.filter(({ status }) => !isSeen(status)).map(({ node }) => displayName(node));
  const advice = 'To go on without, choose the others with -l or --node.';
  if (unseen.length > 0)
    say(`No node is restarted while it is not known what runs on ${someOf(unseen, 5)}. ${advice}`, terminal);
  return unseen.length === 0;
}

/** To a new run, what a failed one left down looks like something that was stopped on purpose. */
async function allRecovered(
  plans: readonly RestartPlan[],
  folder: string,
  terminal: Terminal,
): Promise<boolean> {
  const earlier = await leftDown(folder);
  const lines = plans.flatMap(({ node, status, skipped }) => {
    const { run: id = '', names = [] } = earlier.get(nodeKey(node)) ?? {};
    const down =
      skipped === undefined && status.processes.length > 0 && isSeen(status) ? stillDown(names, status) : [];
    return down.length > 0
      ? `${displayName(node)} has been without ${someOf(down, 5)} since the restart ${id}.`
      : [];
  });
  const advice =
    'No node is restarted until that runs again. If it is to stay down, choose the others with -l or --node.';
  if (lines.length > 0) say([...lines, advice].join('\n'), terminal);
  return lines.length === 0;
}

function say(text: string, terminal: Terminal): void {
  terminal.err(page([text.split('\n').map(printable)], terminal.colors));
}
