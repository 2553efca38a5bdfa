/** What would restart on one node, and why. It only reads. */
import type { Hold } from '../../model/controls.js';
import type { Desired } from '../../model/desired.js';
import { totalOf, type NodeStatus, type Reading } from '../../model/figures/status.js';
import { areTwins } from '../../model/neighbours.js';
import { displayName, type AcmsNode } from '../../model/node.js';
import { isDrift, type Finding, type Report } from '../../model/report.js';
import { someOf } from '../../text/words.js';
import { allTargets, Observed, observeAll } from '../observe.js';
import { accountTargets } from '../plan/accounts.js';
import type { Session } from '../port.js';
import { readStatus } from '../read-status.js';
import { planNode, type PlanOptions } from '../reconcile.js';
import type { Source } from '../sources/source.js';
import { sharedFindings } from './fellows.js';
import {
  awaitedBy,
  includes,
  isSubsystem,
  nameOf,
  ownerOf,
  PART_ORDER,
  partOf,
  Reach,
  runs,
  stateOfPart,
  type Part,
} from './parts.js';
import type { Procedure, Restarter } from './port.js';
import { holdsOf, placeOfFinding, refusalsOf } from './refusals.js';
import { isEnforcedIn, reloadsOf, undeclaredIn } from './reloads.js';

export interface RestartOptions extends PlanOptions {
  readonly cancel: boolean;
  readonly ignoreWindows: boolean;
  /** The QTI may restart though its queues stay stopped. */
  readonly stopQueues: boolean;
  /** Also those outside the run. */
  readonly fleet: readonly AcmsNode[];
  readonly desiredOf: (node: AcmsNode) => Desired;
}

export interface PlannedPart {
  readonly part: Part;
  /** The PendingRestart findings that it ends. */
  readonly findings: readonly Finding[];
  /** Of ACMS and the manager. */
  readonly procedure?: Procedure;
}

export interface RestartPlan {
  readonly node: AcmsNode;
  readonly skipped?: Report['skipped'];
  /** In order. Nothing restarts if there is a refusal or a hold. */
  readonly parts: readonly PlannedPart[];
  /** Running values that no config enforces, and that the restart replaces too. */
  readonly alsoChanges: readonly string[];
  /** Values that will still wait afterwards, each with the reason. */
  readonly waiting: readonly string[];
  readonly refusals: readonly string[];
  readonly holds: readonly Hold[];
  readonly status: NodeStatus;
  readonly observed: Observed;
  readonly findings: readonly Finding[];
}

/** Of a parameter of a procedure, which DCL holds to 255 characters. */
const PARAMETER_LENGTH = 200;

export function isReady({ parts, refusals, holds }: RestartPlan): boolean {
  return parts.length > 0 && refusals.length + holds.length === 0;
}

export function loadOf({ status }: RestartPlan): Record<'users' | 'tasks', Reading | undefined> {
  return { users: totalOf(status, 'acc', 'users'), tasks: totalOf(status, 'exc', 'active_tasks') };
}

/** What is known to be stopped. */
export function stoppedIn({ status }: RestartPlan): string[] {
  return status.processes
    .filter(({ state, entity }) => state === 'stopped' && entity !== 'server')
    .map((process) => nameOf(partOf(process)));
}

export async function planRestart(
  source: Source,
  session: Session,
  restarter: Restarter,
  options: RestartOptions,
): Promise<RestartPlan> {
  const { node, desired, offline } = source;
  const observed = new Observed();
  const status: NodeStatus = offline
    ? { processes: [], unread: {} }
    : await readStatus(session, options.signal);
  const bare = { node, status, observed, parts: [], alsoChanges: [], waiting: [], holds: [], findings: [] };
  const unseen = [...new Set(Object.values(status.unread))];
  if (unseen.length > 0)
    return { ...bare, refusals: unseen.map((why) => `it is not known what runs: ${why}`) };
  const plan = await planNode(source, session, options, observed);
  const refusals = [
    ...plan.refusals.map(({ message }) => message),
    ...(offline ? [] : unreadIn(plan.findings, status)),
  ];
  if (offline || refusals.length > 0) return { ...bare, skipped: plan.skipped, refusals };

  const { parts, waiting, lacking } = partsFor(source, plan.findings, status, options.cancel);
  const found = { ...bare, findings: plan.findings };
  const restarted = parts.map(({ part }) => part);
  const reach = new Reach(restarted, status);
  waiting.push(...beyond(reach, source, plan.findings));
  if (parts.length === 0) return { ...found, waiting, refusals: lacking };
  const targets = allTargets(reach.tables);
  await observeAll(session, () => [...targets, ...accountTargets(targets)], options.signal, observed);
  const reloads = reloadsOf(reach, observed);
  const now = source.now?.() ?? new Date();
  const facts = {
    source,
    plan,
    observed,
    status,
    parts: restarted,
    reach,
    reloads,
    now,
    shared: sharedFindings(source, options.desiredOf, reach.tables, observed, now),
    stopQueues: options.stopQueues,
    maxDeletes: options.maxDeletes,
  };
  const twins = options.fleet
    .filter((other) => other !== node && areTwins(node, other))
    .map(
      (twin) =>
        `${displayName(twin)} is the same machine, and may declare or waive other values; keep one AcmsNode for it`,
    );
  return {
    ...found,
    parts,
    waiting: [...waiting, ...lacking],
    alsoChanges: undeclaredIn(reloads, desired),
    refusals: [...twins, ...refusalsOf(facts), ...(await objectionsTo(parts, restarter, options))],
    holds: holdsOf(facts, options.ignoreWindows),
  };
}

/** A process that is stopped has no values to show, and waits for no restart. */
function unreadIn(findings: readonly Finding[], status: NodeStatus): string[] {
  const unread = findings.filter(({ type, table }) => {
    const owner = table === 'tsc' || table === 'cp' || table === 'qti' ? ownerOf(table, '') : undefined;
    return type === 'Unread' && !(owner && runs({ kind: 'acms' }, status) && !runs(owner, status));
  });
  return unread.map(
    (finding) => `${finding.layer} ${placeOfFinding(finding)} cannot be read: ${finding.message}`,
  );
}

/** What is not in force, and is none of this restart's doing. So a run that follows a failed one does not exit 0. */
function beyond(reach: Reach, { desired }: Source, findings: readonly Finding[]): string[] {
  const drift = findings
    .filter((each) => isDrift(each) && isEnforcedIn(desired, each) && !reach.covers(each))
    .map((each) => `${each.layer} ${placeOfFinding(each)}`);
  const stopped = findings.filter(({ type }) => type === 'Unread').map(({ message }) => message);
  return [
    ...new Set(stopped),
    ...(drift.length > 0
      ? [`not in place, and no restart is the cure: ${someOf(drift, 5)}; see "acmsctl drift"`]
      : []),
  ];
}

function partsFor(
  { node, desired }: Source,
  findings: readonly Finding[],
  status: NodeStatus,
  cancel: boolean,
): { parts: PlannedPart[]; waiting: string[]; lacking: string[] } {
  const [waiting, lacking]: [string[], string[]] = [[], []];
  const wanted: { part: Part; finding: Finding }[] = [];
  for (const finding of findings.filter(({ type }) => type === 'PendingRestart')) {
    const part = awaitedBy(finding);
    const waits = `${placeOfFinding(finding)} waits for a restart of ${part ? nameOf(part) : 'OpenVMS'}`;
    if (!part) waiting.push(`${waits}, which acmsctl never restarts`);
    else if (finding.waiver) waiting.push(`${waits}, and the waiver ${finding.waiver.name} leaves it alone`);
    else if (!isEnforcedIn(desired, finding)) waiting.push(`${waits}, and is only audited`);
    else if (stateOfPart(part, status) === 'stopped') waiting.push(`${waits}, which is stopped`);
    else if (!runs(part, status))
      lacking.push(`${waits}, which is ${stateOfPart(part, status)}; try again when it has settled`);
    else if (!isSubsystem(part) && node.spec.restart?.[part.kind] === undefined)
      lacking.push(`${waits}, which needs the site's own procedure in spec.restart.${part.kind}`);
    else wanted.push({ part, finding });
  }
  const parts = [...new Map(wanted.map(({ part }) => [nameOf(part), part])).values()]
    .filter((part, _, all) => !all.some((whole) => whole !== part && includes(whole, part)))
    .sort((a, b) => PART_ORDER.indexOf(a.kind) - PART_ORDER.indexOf(b.kind))
    .map((part): PlannedPart => {
      const file = isSubsystem(part) ? undefined : node.spec.restart?.[part.kind];
      const parameters = part.kind === 'acms' ? parametersFor(status, cancel) : [];
      return {
        part,
        findings: wanted.filter((each) => includes(part, each.part)).map(({ finding }) => finding),
        ...(file !== undefined && { procedure: { file, parameters } }),
      };
    });
  return { parts, waiting, lacking };
}

/** How to stop, and what ran, so that a procedure need start nothing else. P3 and those after it are one list. */
function parametersFor(status: NodeStatus, cancel: boolean): string[] {
  const subsystems = [runs({ kind: 'tsc' }, status) && 'TERMINALS', runs({ kind: 'qti' }, status) && 'QTI'];
  const applications = status.processes.filter(
    ({ entity, state }) => entity === 'exc' && state === 'running',
  );
  const names = applications.map(({ name }) => name).join();
  const pieces = names.match(new RegExp(`.{1,${PARAMETER_LENGTH}}`, 'g')) ?? [];
  return [cancel ? 'CANCEL' : 'DRAIN', subsystems.filter(Boolean).join(), ...pieces];
}

/** No stop is sent unless its start can be. */
async function objectionsTo(
  parts: readonly PlannedPart[],
  restarter: Restarter,
  { cancel, signal }: RestartOptions,
): Promise<string[]> {
  const objections: (string | undefined)[] = [];
  for (const { part, procedure } of parts) {
    if (procedure) objections.push(await restarter.inspect(procedure, signal));
    if (isSubsystem(part))
      for (const action of ['stop', 'start'] as const)
        objections.push(restarter.objection({ action, subsystem: part, cancel }));
  }
  return objections.filter((each) => each !== undefined);
}
