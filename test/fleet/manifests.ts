/** A scenario's nodes, configs and flags, as a user would write them. */
import { instantOf, ZONE } from './calendar.js';
import type { Config, Flags, Labels, Member, Waived, Waiver, Window } from './scenario.js';
import { CUTS_ACCESS, FILTER_NAMES } from './settings.js';

const apiVersion = 'acmsoperator.io/v1alpha1';

/** No address is ever dialled: the drivers are in memory. */
export function nodeDocument({ name, labels, suspend, cluster }: Member) {
  const spec = {
    host: '127.0.0.1',
    rpc: { port: Number(name.slice(-1)) },
    ...(suspend && { suspend }),
    ...(cluster && { cluster }),
  };
  return { apiVersion, kind: 'AcmsNode', metadata: { name, labels }, spec };
}

export function configDocument({ name, selector, rollout, windows, prune, declares, ...plain }: Config) {
  const spec = { nodeSelector: selector ? { matchLabels: selector } : {}, ...plain };
  if (prune.length > 0) spec.prune = prune;
  if (windows?.length > 0) spec.windows = windows.map(windowOf);
  if (rollout) {
    const { canarySelector, soak } = rollout;
    spec.rollout = { ...rollout, ...(canarySelector && { canarySelector: { matchLabels: canarySelector } }) };
    if (soak) spec.rollout.soak = `${soak}m`;
  }
  for (const { setting, value, byName } of declares) {
    declare(spec, setting.split('/'), /^\d+$/.test(value) ? Number(value) : value, byName);
    if (/fillm|\/ws/.test(setting)) (spec.allow ??= {}).quotas = true;
    if (CUTS_ACCESS[setting] === value) (spec.allow ??= {}).disableRpc = true;
  }
  return { apiVersion, kind: 'AcmsConfig', metadata: { name }, spec };
}

function windowOf({ kind, ...when }: Window) {
  if ('daily' in when)
    return { kind, schedule: `0 ${when.daily} * * *`, duration: `${when.hours}h`, timeZone: ZONE };
  return { kind, ...Object.fromEntries(Object.entries(when).map(([end, hour]) => [end, instantOf(hour)])) };
}

export function waiverDocument({ name, selector, settings, expires }: Waiver) {
  const spec = {
    nodeSelector: selector ? { matchLabels: selector } : {},
    settings: settings.map((each) => ({ ...asFindingsName(each), layer: each.layer })),
    reason: 'set by hand',
    expires: instantOf(expires),
  };
  return { apiVersion, kind: 'AcmsWaiver', metadata: { name }, spec };
}

const KEY_PARTS = { traps: 3, collections: 3, servers: 2 };

function asFindingsName({ setting, byName }: Waived) {
  const [table, ...rest] = setting.replace('system/', '').split('/');
  const key = rest.splice(0, KEY_PARTS[table] ?? 1).join('/') || undefined;
  return { table, key: byName ? FILTER_NAMES[key] : key, field: rest[0]?.replace('coll_', '') };
}

function declare(spec, [table, ...rest]: string[], value: string | number, byName?: boolean) {
  const rowIn = (owner, list: string, key: object) => {
    const rows = (owner[list] ??= []);
    const known = rows.find((row) => Object.entries(key).every(([column, text]) => row[column] === text));
    return known ?? rows[rows.push({ ...key }) - 1];
  };
  const fill = (row, field?: string) => {
    if (field) row[field === 'coll_state' ? 'state' : field] = value;
    else if (value === 'absent') row.absent = true;
  };
  const [first, second, third, fourth] = rest;
  switch (table) {
    case 'system':
      return fill(((spec.system ??= {})[first] ??= {}), second);
    case 'applications':
      return fill((rowIn(spec, table, { name: first }).settings ??= {}), second);
    case 'servers':
      return fill(
        (rowIn(rowIn(spec, 'applications', { name: first }), table, { name: second }).settings ??= {}),
        third,
      );
    case 'traps':
      return fill(rowIn(spec, table, { entity: first, name: second, parameter: third }), fourth);
    case 'collections':
      return fill(rowIn(spec, table, { entity: first, name: second, class: third }), fourth);
    case 'errorFilters':
      return fill(rowIn(spec, table, byName ? { name: FILTER_NAMES[first] } : { code: Number(first) }));
    default:
      return fill((spec[table] ??= {}), first);
  }
}

export function flagWords(flags: Flags) {
  const { selector, maxDeletes, canary, canarySelector, batchSize, maxFailures, ignoreWindows } = flags;
  const text = (labels?: Labels) =>
    labels &&
    Object.entries(labels)
      .map((pair) => pair.join('='))
      .join(',');
  return Object.entries({
    '-l': text(selector),
    '--max-deletes': maxDeletes,
    '--canary': canary ?? text(canarySelector),
    '--batch-size': batchSize,
    '--max-failures': maxFailures,
    '--ignore-windows': ignoreWindows && 'emergency',
  }).flatMap(([flag, value]) => (value === undefined ? [] : [flag, String(value)]));
}
