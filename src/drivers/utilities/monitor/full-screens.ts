/** The figures on the /FULL screens of the ACC and the TSC (sections 11.26 and 11.42). */
import type { FigureClass } from '../../../model/figures/catalogue.js';
import type { ProcessStatus, Reading } from '../../../model/figures/status.js';
import { runState } from '../../run-state.js';
import { ScreenError, wordsOf, type Line, type Screen } from '../screens/lines.js';
import { processesOn, type ProcessScreen } from '../screens/processes.js';
import { figuresOf, NOT_ON_SCREEN, readingOf, staleness } from './readings.js';

type Entity = 'acc' | 'tsc';

/** By the node's name for each figure. */
const RUNTIME_LABELS: Readonly<Record<Entity, Readonly<Record<string, string>>>> = {
  acc: {
    current_users: 'users: total',
    current_local_users: 'users: local',
    current_remote_users: 'users: remote',
    current_appls: 'applications',
    appl_starts: 'number of application starts',
  },
  tsc: { current_users: 'logins', cp_slots_used: 'cp slots used' },
};

const POOL_HEADINGS = { mss_process: /\bprocess pool\b/i, mss_shared: /\bshared pool\b/i };
const POOL_LABELS = { total: 'pool size', free: 'current free (bytes)', failures: 'allocation failures' };
/** The heading of any part of the POOL section. */
const ANY_HEADING = /\b(?:Pct|Current|Max|Min) +Time *$/;

export function readFullScreen(
  entity: Entity,
  screen: Pick<Screen, 'text' | 'uncut'>,
  old: boolean,
): { processes: ProcessStatus[]; version?: string } {
  const shown = processesOn(screen);
  const [first] = shown;
  if (!first) throw new ScreenError('it shows no process');
  const stale = staleness(
    shown.map((process) => process.stale),
    old,
  );
  const processes = shown.map((process, index): ProcessStatus => {
    const pid = found(process.identification, /^PID +([\dA-F]{8})$/i)?.toUpperCase();
    const startedAt = found(process.identification, /^Start Time +(\d.{18,}\.\d\d)$/i);
    const word = found(process.configuration, /Running State +(\w+)$/i)?.toLowerCase();
    const state = runState(stale[index] === true, word);
    return {
      entity,
      name: '',
      state,
      ...(pid && { pid }),
      ...(startedAt && { startedAt }),
      figures: figuresOn(entity, process),
    };
  });
  const version = found(first.identification, /^Version +(\S+)$/i);
  return { processes, ...(version && { version }) };
}

function found(lines: readonly Line[], pattern: RegExp): string | undefined {
  return lines.flatMap(({ text, atEdge }) => (atEdge ? [] : (pattern.exec(text.trim())?.[1] ?? [])))[0];
}

function figuresOn(entity: Entity, { figures }: ProcessScreen): Record<string, Reading> {
  const shown = new Map([['err_count', labelled(figures.error, 'error count')]]);
  for (const [field, label] of Object.entries(RUNTIME_LABELS[entity]))
    shown.set(field, labelled(figures.runtime, label));
  for (const [pool, heading] of Object.entries(POOL_HEADINGS)) {
    const lines = partUnder(figures.pool, heading);
    for (const [ending, label] of Object.entries(POOL_LABELS))
      shown.set(`${pool}_${ending}`, labelled(lines, label));
  }
  const stateOf = (each: FigureClass): string | undefined =>
    found(figures[each], /Class Collection State +(\w+)$/i);
  return figuresOf(entity, shown, {
    runtime: stateOf('runtime'),
    pool: stateOf('pool'),
    error: stateOf('error'),
  });
}

/** Both pools have the same labels. */
function partUnder(lines: readonly Line[], heading: RegExp): readonly Line[] {
  const start = lines.findIndex(({ text }) => heading.test(text));
  const rest = start < 0 ? [] : lines.slice(start + 1);
  const end = rest.findIndex(
    ({ text }) => ANY_HEADING.test(text) || Object.values(POOL_HEADINGS).some((other) => other.test(text)),
  );
  return end < 0 ? rest : rest.slice(0, end);
}

/** The first word after the label, which of a gauge is its current value. */
function labelled(lines: readonly Line[], label: string): Reading {
  const { length } = label.split(' ');
  const [line, twin] = lines.filter(
    ({ text }) => text.trim().toLowerCase().split(/ +/, length).join(' ') === label,
  );
  return line && !twin ? readingOf(line, wordsOf(line.text)[length]) : NOT_ON_SCREEN;
}
