import picocolors from 'picocolors';
import { NODE_DEFAULTS, type AcmsNode } from '../../src/model/node.js';
import type { DriftReport, Finding, Report } from '../../src/model/report.js';
import { allTargets } from '../../src/reconcile/observe.js';
import type { NodePlan } from '../../src/reconcile/plan/plan.js';
import { reportOf } from '../../src/reconcile/plan/report.js';
import type { Write } from '../../src/reconcile/port.js';
import { renderDrift, type DriftFormat } from '../../src/report/drift/formats.js';
import { surveyOf, type SurveyOptions } from '../../src/report/drift/survey.js';

export const PLAIN = picocolors.createColors(false);
export const TAKEN = { takenAt: '2027-01-05T09:00:00Z', commit: '1a2b3c4' };

/** Text that means something to a terminal, Markdown, HTML, XML or a spreadsheet. */
export const MARKED_UP =
  '=1+1 \x1b[2J\x9b\x00\u202e\uffff <img src=x onerror="document.title=1"></script> ]]> & @octocat #12 ' +
  '[a](http://a.example) www.b.example a@b.example :smile: `a` | \\| **b**\n# line;=2+2';

export function nodeNamed(name: string): AcmsNode {
  const { portmapperPort, proxy } = NODE_DEFAULTS;
  const spec = {
    host: '127.0.0.1',
    rpc: { portmapperPort, proxy },
    activeVia: 'rpc',
    suspend: false,
  } as const;
  return { name, namespace: 'default', labels: { env: 'prod' }, spec };
}

export function planOf(name: string, parts: Partial<NodePlan> = {}): NodePlan {
  const targets = parts.skipped ? [] : allTargets(['parameters', 'traps']);
  return { node: nodeNamed(name), targets, findings: [], writes: [], refusals: [], basis: [], ...parts };
}

export function changed(parts: Partial<Finding> = {}): Finding {
  return {
    type: 'Changed',
    layer: 'stored',
    table: 'parameters',
    key: 'max_logins',
    desired: '30',
    actual: '20',
    source: 'baseline',
    message: 'correct now, but reverts to 20 when the Remote Manager restarts',
    ...parts,
  };
}

export function pending(parts: Partial<Finding> = {}): Finding {
  const waits = {
    restart: 'the Remote Manager',
    message: 'waits for a restart of the Remote Manager',
  } as const;
  return changed({ type: 'PendingRestart', layer: 'active', key: 'total_entity_slots', ...waits, ...parts });
}

export function unread(parts: Partial<Finding> = {}): Finding {
  return { type: 'Unread', layer: 'stored', table: 'parameters', message: 'the login was refused', ...parts };
}

export function setting(parts: Partial<Write> = {}): Write {
  return {
    action: 'set',
    layer: 'stored',
    table: 'parameters',
    key: '',
    id: {},
    values: { max_logins: '30' },
    before: { max_logins: '20' },
    sources: ['baseline'],
    ...parts,
  };
}

export function reported(name: string, findings: Finding[] = [], parts: Partial<Report> = {}): DriftReport {
  const item = reportOf(planOf(name, { findings, skipped: parts.skipped }), TAKEN);
  return { ...item, report: { ...item.report, ...parts } };
}

export async function rendered(format: DriftFormat, items: DriftReport[], options?: SurveyOptions) {
  return [...(await renderDrift(surveyOf(items, options), format, PLAIN))].join('');
}

export function numbered<T>(amount: number, make: (name: string, index: number) => T): T[] {
  return Array.from({ length: amount }, (_, index) => make(`node${index + 1}`, index));
}
