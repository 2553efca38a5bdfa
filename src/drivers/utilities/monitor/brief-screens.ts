/** The screens with one line to a process: the QTI, applications and servers (sections 11.31 and 11.38 to 11.40). */
import type { Entity } from '../../../model/figures/catalogue.js';
import type { ProcessStatus } from '../../../model/figures/status.js';
import { runState } from '../../run-state.js';
import { readColumns, type ColumnRow } from '../screens/columns.js';
import { notUnderstood, ScreenError, type Screen } from '../screens/lines.js';
import { figuresOf, readingOf, staleness } from './readings.js';

type Shown = Pick<Screen, 'text' | 'uncut'>;
type Row = ColumnRow & { readonly stale: boolean };

const QTI_HEADING =
  /runtimestartedcurrenttasktaskstaskscurrenterrorsnodeclassqueuestasksretriessuccessfailedsubmitrsqueued-+$/;
const QTI_COLUMNS = [
  'started_queues',
  'current_tasks',
  'task_retries',
  'task_successes',
  'task_failures',
  'current_submitters',
  'errors_queued',
];
const SERVER_HEADING =
  /runtimeapplicationcurrentwaitingserverservernodeclassnameservernameserverstasksstartsfailures-+$/;
const SERVER_COLUMNS = ['current_servers', 'current_waiting_tasks', 'server_start_count', 'server_failures'];
const APPLICATION_HEADING = /nodeclasspidprocessnamestarttimeapplicationname-+$/;
const APPLICATION = /^\w+ ([\dA-F]{8}) .+ (\d{1,2}-[A-Z]{3}-\d{4} [\d:.]{11}) ([\w$-]+)$/i;

export function readQti(screen: Shown, old: boolean): ProcessStatus[] {
  const rows = rowsOf(screen, QTI_HEADING, old);
  if (rows.length === 0) throw new ScreenError('it shows no process');
  return rows.map((row) => withFigures('qti', row, 0, QTI_COLUMNS));
}

export function readServers(screen: Shown, old: boolean): ProcessStatus[] {
  return rowsOf(screen, SERVER_HEADING, old).map((row) => withFigures('server', row, 2, SERVER_COLUMNS));
}

/** The guide prints no screen of an application's figures. */
export function readApplications(screen: Shown, old: boolean): ProcessStatus[] {
  return rowsOf(screen, APPLICATION_HEADING, old).map((row) => {
    const [, pid, startedAt, name] = APPLICATION.exec(row.words.map(({ text }) => text).join(' ')) ?? [];
    if (pid === undefined || name === undefined || row.atEdge) throw notUnderstood(row);
    const state = runState(row.stale, undefined);
    const figures = figuresOf('exc', new Map(), {});
    return { entity: 'exc', name: name.toUpperCase(), state, pid: pid.toUpperCase(), startedAt, figures };
  });
}

/** From SHOW PROCESS. The QTI's own brief screen has no pid. */
export function pidOfQti(text: string): string | undefined {
  return /^ *[\w$.-]+ +qti +([\dA-F]{8}) /im.exec(text)?.[1]?.toUpperCase();
}

/** The asterisk of a stale row stands beside the node's name, or in place of a character of it. */
function rowsOf({ text, uncut }: Shown, heading: RegExp, old: boolean): Row[] {
  const joined = text.replace(/^( *)\*( +)(\S+)(?= +(?:en|dis)abled )/gim, '$1$2*$3');
  const { rows } = readColumns(
    { utility: 'ACMSMGR', text: joined, uncut },
    { heading, rowStart: /^(?:en|dis)abled /i, marksStale: true },
  );
  const stale = staleness(
    rows.map((row) => /^ *\S*\*/.test(row.text)),
    old,
  );
  return rows.map((row, index) => ({ ...row, stale: stale[index] === true }));
}

/** A row has the class's state, `names` words that name the process, and a number for each of `columns`. */
function withFigures(entity: Entity, row: Row, names: number, columns: readonly string[]): ProcessStatus {
  const [state, ...rest] = row.words;
  const numbers = rest.slice(names);
  // Numbers that ran together cannot be told apart, and a line that was cut short has lost only its last.
  const whole =
    numbers.length === columns.length ||
    (row.atEdge && numbers.length > 0 && numbers.length < columns.length);
  if (!whole || !/^(?:en|dis)abled$/i.test(state?.text ?? '')) throw notUnderstood(row);
  const shown = new Map(columns.map((field, index) => [field, readingOf(row, numbers[index])]));
  return {
    entity,
    name: rest
      .slice(0, names)
      .map(({ text }) => text.toUpperCase())
      .join('.'),
    state: runState(row.stale, undefined),
    figures: figuresOf(entity, shown, { runtime: state?.text }),
  };
}
