/** The calls and screens behind `status` and `logs`. No manifest relies on them, so a failure is only a warning. */
import { ENTITIES } from '../model/figures/catalogue.js';
import type { LogName } from '../model/log-records.js';
import { BEGINNING } from '../reconcile/log-reader.js';
import { NEVER_SHOWN, type Monitor } from '../reconcile/port.js';
import { readStatus } from '../reconcile/read-status.js';
import { count } from '../text/words.js';
import { remedyFor, writeAliases } from './remedies.js';
import type { Checklist, NodeCheck } from './steps.js';
import type { TableCheck } from './tables.js';

const LOGS: readonly (readonly [LogName, string])[] = [
  ['manager', 'log'],
  ['errors', 'error log'],
];

/** `unbound` is what the IDL lacks, which a process that is stopped would not show. */
export async function checkMonitoring(
  { node, signal }: NodeCheck,
  list: Checklist,
  monitor: Monitor,
  { via, prefix }: Pick<TableCheck, 'via' | 'prefix'>,
  unbound: readonly string[] = [],
): Promise<void> {
  const warn = (name: string, detail: string, items?: readonly string[]): void => {
    const problems = items?.join() ?? detail;
    const remedy = remedyFor(problems, node, via) ?? writeAliases(problems);
    list.fail(prefix + name, detail, { ...(items && { items }), remedy }, false);
  };

  const { processes, unread } = await readStatus({ monitor: () => monitor }, signal);
  const readings = processes.flatMap(({ figures }) => Object.values(figures));
  const reasons = new Set([
    ...ENTITIES.flatMap((entity) => unread[entity] ?? []),
    ...unbound,
    ...readings.flatMap((one) => (one.kind === 'unread' && one.reason !== NEVER_SHOWN ? one.reason : [])),
  ]);
  if (reasons.size > 0)
    warn('status', 'acmsctl status will lack something; plan, apply and drift will not', [...reasons]);
  else {
    const running = processes.filter(({ state }) => state === 'running').length;
    const values = readings.filter(({ kind }) => kind === 'value').length;
    list.ok(`${prefix}status`, `${running} running, ${count(values, 'figure')} collected`);
  }

  // One page shows whether records are understood. ACMSMGR has no pages, so it is asked for today's.
  const now = via === 'ssh' ? await monitor.clock(signal) : undefined;
  const since = typeof now === 'string' ? `${now.slice(0, 11)} 00:00:00.00` : BEGINNING;
  for (const [log, name] of LOGS) {
    const page = typeof now === 'object' ? now : await monitor.logPage({ log, since, duplicate: -1 }, signal);
    if (page.kind === 'unread') warn(name, page.reason);
    else
      list.ok(
        prefix + name,
        `${count(page.records.length, 'record')} ${via === 'ssh' ? 'today' : 'on the first page'}`,
      );
  }
}
