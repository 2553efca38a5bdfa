/** Why a node must not be restarted, or not now. Where a fact is unknown, that is a reason. */
import { rolloutOf } from '../../model/config.js';
import { holdOf, type Hold } from '../../model/controls.js';
import { totalOf, type NodeStatus } from '../../model/figures/status.js';
import { shareStore, storeOf } from '../../model/neighbours.js';
import type { Finding } from '../../model/report.js';
import { settingLabel } from '../../model/rows.js';
import { count, someOf } from '../../text/words.js';
import { allTargets, type Observed } from '../observe.js';
import { accountOf, isQuota } from '../plan/accounts.js';
import { subjectOf } from '../plan/changes.js';
import { hintFor } from '../plan/diff.js';
import type { NodePlan } from '../plan/plan.js';
import { waivedAt } from '../plan/waived.js';
import type { Write } from '../port.js';
import type { Source } from '../sources/source.js';
import type { Part, Reach } from './parts.js';
import { enforcedOf, isEnforcedIn, isUnwanted, labelOf, shows, type Reload } from './reloads.js';

export interface Facts {
  readonly source: Source;
  readonly plan: NodePlan;
  readonly observed: Observed;
  readonly status: NodeStatus;
  readonly parts: readonly Part[];
  readonly reach: Reach;
  readonly reloads: readonly Reload[];
  /** What the configs of other members find in the files that they share with this one. */
  readonly shared: readonly Finding[];
  readonly now: Date;
  readonly stopQueues: boolean;
  readonly maxDeletes: number;
}

const CHECKS = [
  unread,
  unsettled,
  storedDrift,
  unapplied,
  waivedLoss,
  lastingLoss,
  deletions,
  lockout,
  queues,
];

export function refusalsOf(facts: Facts): string[] {
  return [...new Set(CHECKS.flatMap((check) => check(facts)))];
}

/** A config whose values the restart replaces holds it as it would a write. Any other does so with a deny window. */
export function holdsOf({ source, reach, now }: Facts, ignoreWindows: boolean): Hold[] {
  const concerned = new Set(
    source.desired.tables.flatMap(({ table, rows, pruners }) => [
      ...(reach.tables.includes(table) ? pruners : []),
      ...rows.flatMap(({ key, presence, fields }) =>
        fields.size === 0 && reach.has(table, key)
          ? presence.askers
          : [...fields].flatMap(([field, { askers }]) => (reach.has(table, key, field) ? askers : [])),
      ),
    ]),
  );
  return (source.controls?.schedules ?? [])
    .map(({ config, suspend, windows }) =>
      concerned.has(config)
        ? { config, suspend, windows }
        : { config, windows: windows.filter(({ kind }) => kind === 'deny') },
    )
    .flatMap((schedule) => holdOf(schedule, now) ?? [])
    .filter(({ cause }) => !ignoreWindows || cause !== 'OutsideWindow');
}

export function placeOfFinding({ table, key = '', field }: Finding): string {
  return settingLabel(table, key, field);
}

function unread({ reach, observed }: Facts): string[] {
  return allTargets(reach.tables).flatMap((target) => {
    const read = observed.get(target);
    return read.kind === 'unread'
      ? [`the restart loads ${target.table}, whose ${target.layer} values cannot be read: ${read.reason}`]
      : [];
  });
}

function unsettled({ status }: Facts): string[] {
  return status.processes
    .filter(({ state }) => state !== 'running' && state !== 'stopped')
    .map(
      ({ entity, name, state }) =>
        `${name || `the ${entity.toUpperCase()}`} is ${state}; try again when it has settled`,
    );
}

/** A waiver or an audit config does not make a wrong stored value fit to start from. */
function storedDrift(facts: Facts): string[] {
  const {
    plan,
    shared,
    source: { desired: own },
  } = facts;
  return [...plan.findings, ...shared]
    .filter(({ layer, type }) => layer === 'stored' && ['Changed', 'Missing', 'Unexpected'].includes(type))
    .filter((finding) => facts.reach.covers(finding) || inLoadedAccount(finding, facts))
    .map((finding) => {
      const { type, actual = '', desired = '', source = 'a config', waiver } = finding;
      const how =
        type === 'Changed' ? `is ${actual}, and ${source} wants ${desired}` : `is ${type.toLowerCase()}`;
      const cure = waiver
        ? `the waiver ${waiver.name} must end first`
        : shared.includes(finding) || isEnforcedIn(own, finding)
          ? 'apply first'
          : `enforce that value and apply, or change ${source}, which only audits it`;
      return `stored ${placeOfFinding(finding)} ${how}; the restart would load that drift, so ${cure}`;
    });
}

/** A quota that is declared for one process is loaded by every process of its account. */
function inLoadedAccount(finding: Finding, { reach, observed }: Facts): boolean {
  const { row, field } = subjectOf(finding);
  const account = field !== undefined && isQuota(finding.table, field) && accountOf(finding, row, observed);
  return (
    typeof account === 'string' &&
    reach.tables.some((table) => {
      const target = { table, layer: 'stored' } as const;
      const rows = isQuota(table, field ?? '') ? (observed.rows(target) ?? []) : [];
      return rows.some(
        (each) => reach.has(table, each.key) && (accountOf(target, each, observed) ?? account) === account,
      );
    })
  );
}

/** Afterwards only what was in force is put back, so that a restart takes no value past its rollout. */
function unapplied({ source, plan, reach, observed }: Facts): string[] {
  const isLoaded = (write: Write): boolean => shows(observed, 'stored', write) && !awaitsWave(write, source);
  return plan.writes
    .filter((write) => write.layer === 'active' && reach.has(write.table, write.key) && !isLoaded(write))
    .map(
      ({ table, key, sources }) =>
        `active ${settingLabel(table, key)} is not yet as ${sources.join(', ')} wants it; apply first`,
    );
}

/** A shared file has a staged value from the canary's turn on, which is no word that this member may run it. */
function awaitsWave({ table, values, sources }: Write, { node, desired }: Source): boolean {
  const stores = [undefined, ...Object.keys(values)].map((field) =>
    storeOf({ table, layer: 'stored' }, field),
  );
  return (
    desired.configs.some((config) => sources.includes(config.name) && rolloutOf(config) !== undefined) &&
    stores.some((store) => desired.members?.some((member) => shareStore(node, member, store)))
  );
}

function waivedLoss({ source, reloads, observed, now }: Facts): string[] {
  const waived = waivedAt(source.controls?.waivers ?? [], now, observed);
  return reloads.flatMap((each) => {
    const waiver = waived({ table: each.table, layer: 'active' }, each.row, each.field?.name);
    return waiver
      ? [
          `the restart would replace ${labelOf(each)}, which the waiver ${waiver.name} keeps until ${waiver.expires}`,
        ]
      : [];
  });
}

/** A value that is right now, is stored otherwise, and cannot be written while running. */
function lastingLoss({ source, reloads, observed }: Facts): string[] {
  return reloads.flatMap((each) => {
    const { table, field, from, to } = each;
    const setting = enforcedOf(each, source.desired);
    if (!field || !setting || setting.value !== from || to === undefined) return [];
    if (hintFor(observed, table, field.name)?.dynamic ?? field.life !== 'static') return [];
    return [
      `${labelOf(each)} would become ${to}, and no write could bring back the ${from} that ${setting.config.name} wants; store it first`,
    ];
  });
}

/** Too many would be refused afterwards, and every other lost value with them. */
function deletions({ source, plan, reloads, maxDeletes }: Facts): string[] {
  const returning = reloads.filter((each) => each.to === 'present' && isUnwanted(each, source.desired));
  const all = returning.length + plan.writes.filter(({ action }) => action === 'delete').length;
  if (all <= maxDeletes) return [];
  return [
    `the restart would load ${someOf(returning.map(labelOf), 5)}, which makes ${count(all, 'deletion')} afterwards, and the limit is ${maxDeletes}; if they are meant, raise --max-deletes`,
  ];
}

/** A manager that we cannot reach afterwards cannot be checked, whichever way we go in: ACMSMGR speaks RPC too. */
function lockout({ source, parts, observed }: Facts): string[] {
  if (!parts.some(({ kind }) => kind === 'manager')) return [];
  const { activeVia, rpc } = source.node.spec;
  const stored = (table: 'interfaces' | 'parameters', field: string): string | undefined =>
    observed.value({ table, layer: 'stored' }, field);
  const causes = [
    stored('interfaces', 'rpc') !== 'enabled' && 'its stored RPC interface is not enabled',
    activeVia === 'rpc' && stored('parameters', 'tcp_enabled') !== '1' && 'its stored tcp_enabled is not 1',
    stored('parameters', 'max_logins') === '1' &&
      stored('interfaces', 'snmp') !== 'disabled' &&
      'SNMP would take its one login',
    activeVia === 'rpc' &&
      rpc.port !== undefined &&
      'its port can change, and spec.rpc.port names a fixed one',
  ];
  return causes.flatMap((cause) =>
    cause ? [`the Remote Manager could be out of reach after its restart: ${cause}`] : [],
  );
}

function queues({ parts, status, stopQueues }: Facts): string[] {
  if (stopQueues || !parts.some(({ kind }) => kind === 'qti')) return [];
  const started = totalOf(status, 'qti', 'queues');
  if (started?.kind === 'value' && started.value === 0) return [];
  const fact =
    started?.kind === 'value'
      ? `the QTI serves ${count(started.value, 'task queue')}`
      : 'the QTI may serve task queues (its runtime collection would tell)';
  return [
    `${fact}, and no call starts a queue again; pass --stop-queues, and start them afterwards with ACMS/START QUEUE`,
  ];
}
