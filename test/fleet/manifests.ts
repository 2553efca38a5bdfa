/** A scenario's nodes, configs and flags, as a user would write them. */
import type { Config, Flags, Labels, Member } from './scenario.js';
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

export function configDocument({ name, selector, rollout, prune, declares, ...plain }: Config) {
  const spec = { nodeSelector: selector ? { matchLabels: selector } : {}, ...plain };
  if (prune.length > 0) spec.prune = prune;
  if (rollout) {
    const { canarySelector } = rollout;
    spec.rollout = { ...rollout, ...(canarySelector && { canarySelector: { matchLabels: canarySelector } }) };
  }
  for (const { setting, value, byName } of declares) {
    declare(spec, setting.split('/'), /^\d+$/.test(value) ? Number(value) : value, byName);
    if (/fillm|\/ws/.test(setting)) (spec.allow ??= {}).quotas = true;
    if (CUTS_ACCESS[setting] === value) (spec.allow ??= {}).disableRpc = true;
  }
  return { apiVersion, kind: 'AcmsConfig', metadata: { name }, spec };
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

export function flagWords({ selector, maxDeletes, canary, canarySelector, batchSize, maxFailures }: Flags) {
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
  }).flatMap(([flag, value]) => (value === undefined ? [] : [flag, String(value)]));
}
