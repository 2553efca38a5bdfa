/** A restart's plan, its progress and its result, for a terminal. */
import type { Reading } from '../../model/figures/status.js';
import { displayName, type AcmsNode } from '../../model/node.js';
import { settingLabel } from '../../model/rows.js';
import { changesOf } from '../../reconcile/plan/changes.js';
import { nameOf } from '../../reconcile/restart/parts.js';
import { loadOf, stoppedIn, type PlannedPart, type RestartPlan } from '../../reconcile/restart/plan.js';
import { placeOfFinding } from '../../reconcile/restart/refusals.js';
import type { RestartResult, RestartStatus } from '../../reconcile/restart/rolling.js';
import type { Step } from '../../reconcile/restart/steps.js';
import { printable } from '../../text/printable.js';
import { count } from '../../text/words.js';
import type { Hue, Style } from '../formats/colors.js';
import { indent, page } from '../formats/terminal.js';

const WORDS: Readonly<Record<RestartStatus, readonly [planned: string, done: string, Hue]>> = {
  unchanged: ['with nothing to restart', 'with nothing to restart', 'dim'],
  planned: ['to restart', 'not reached', 'yellow'],
  restarted: ['restarted', 'restarted', 'green'],
  held: ['held', 'held', 'yellow'],
  refused: ['refused', 'refused', 'red'],
  failed: ['failed', 'failed', 'red'],
  interrupted: ['interrupted', 'interrupted', 'red'],
};
const DOING = { stop: 'stopping', start: 'starting', run: 'restarting', check: 'checking' };
const QUEUES = 'its task queues stay stopped until you start them with ACMS/START QUEUE';

export function restartPlanText(results: readonly RestartResult[], cancel: boolean, style: Style): string {
  const blocks = results
    .filter(({ status, waiting }) => status !== 'unchanged' || waiting.length > 0)
    .map((result) => {
      const { plan, reasons, waiting } = result;
      return block(result, 0, style, [
        ...(plan.parts.length > 0 ? [loadText(plan)] : []),
        ...plan.parts.flatMap((part) => partLines(part, cancel)),
        ...titled('Also changes, though no config enforces it:', plan.alsoChanges),
        ...titled('Stopped, and stays so:', plan.parts.length > 0 ? stoppedIn(plan) : []),
        ...titled('Still waits:', waiting),
        ...titled('Not restarted, because:', reasons),
      ]);
    });
  return page([...blocks, [summary(results, 0)]], style);
}

/** What is down comes last, where the eye is. */
export function restartResultsText(results: readonly RestartResult[], style: Style): string {
  const blocks = results
    .filter(({ status }) => status !== 'unchanged' && status !== 'planned')
    .map((result) =>
      block(result, 1, style, [
        ...result.reasons,
        ...titled('Put back:', putBackIn(result)),
        ...titled('Changed, though no config enforces it:', result.lost),
        ...titled('Still waits:', result.waiting),
        ...(result.steps.some(
          ({ action, target, status }) => action === 'stop' && target === 'the QTI' && status !== 'failed',
        )
          ? [`The QTI was stopped: ${QUEUES}.`]
          : []),
      ]),
    );
  const outages = results.flatMap(({ plan, down }) =>
    down.length === 0
      ? []
      : [
          [
            style.red(
              `On ${printable(displayName(plan.node))}, look with "acmsctl status", and start what is down from DCL:`,
            ),
            ...indent(
              down
                .flatMap(({ name, state, command }) => [
                  `${state === 'down' ? 'DOWN' : 'MAY BE DOWN'}: ${name}`,
                  `  $ ${command}`,
                ])
                .map(printable),
            ),
            'Then run "acmsctl apply", to put back what the restart lost.',
          ],
        ],
  );
  return page([...blocks, [summary(results, 1)], ...outages], style);
}

export function stepText(node: AcmsNode, { action, target, detail }: Step): string {
  return printable(
    `${displayName(node)}: ${DOING[action]} ${target}${detail === undefined ? '' : ` (${detail})`}`,
  );
}

function block(
  { plan, status }: RestartResult,
  tense: 0 | 1,
  style: Style,
  lines: readonly string[],
): string[] {
  const word = WORDS[status][tense].replace('with ', '');
  return [
    `${style.bold(printable(displayName(plan.node)))}: ${style[WORDS[status][2]](word)}`,
    ...indent(lines.map(printable)),
  ];
}

function titled(title: string, lines: readonly string[]): string[] {
  return lines.length === 0 ? [] : [title, ...indent(lines)];
}

function loadText(plan: RestartPlan): string {
  const { users, tasks } = loadOf(plan);
  const shown = (reading: Reading | undefined): string =>
    reading === undefined
      ? '0'
      : reading.kind === 'value'
        ? String(reading.value)
        : reading.kind === 'notCollected'
          ? 'unknown (not collected)'
          : 'unknown';
  return `Users: ${shown(users)}. Running tasks: ${shown(tasks)}.`;
}

function partLines({ part, findings, procedure }: PlannedPart, cancel: boolean): string[] {
  const tasks = cancel ? 'running tasks are cancelled' : 'running tasks finish first';
  const effect = {
    manager: 'ACMS keeps running',
    acms: `all users are signed out, and the procedure is told that ${tasks}`,
    application: `${tasks}, and values that were set by hand are lost`,
    qti: QUEUES,
    tsc: 'users at terminals are signed out',
  }[part.kind];
  return [
    `Restart ${nameOf(part)}${procedure ? ` with @${procedure.file}` : ''}: ${effect}.`,
    ...indent(
      findings.map((each) => `${placeOfFinding(each)}: ${each.actual ?? 'absent'} -> ${each.desired ?? ''}`),
    ),
  ];
}

function putBackIn({ putBack }: RestartResult): string[] {
  return putBack
    .filter(({ status }) => status === 'done')
    .flatMap(({ write }) =>
      changesOf(write).map(
        ({ key, field, to }) => `${settingLabel(write.table, key, field)}: ${to ?? 'absent'}`,
      ),
    );
}

function summary(results: readonly RestartResult[], tense: 0 | 1): string {
  const words = results.map(({ plan, status }) => (plan.skipped ? 'skipped' : WORDS[status][tense]));
  const counts = [...new Set(words)].map((word) => `${words.filter((each) => each === word).length} ${word}`);
  return `${count(results.length, 'node')}: ${counts.join(', ')}.`;
}
