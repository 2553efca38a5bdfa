/** A config's `spec.windows`. A window that could never open or close is refused: it would hold, or free, in silence. */
import { dataOf, listOf, textOf, type Data } from '../data/parsed.js';
import type { Path } from '../model/config.js';
import { WINDOW_KINDS, WINDOW_LENGTHS, startAfter, type Window } from '../model/windows.js';
import { wordOf } from './decode-parts.js';
import { decodeDuration, decodeInstant } from './decode-times.js';
import type { Complain } from './problem.js';

export function decodeWindows(value: unknown, complain: Complain): Window[] {
  return listOf(value).map((item, index) => decodeWindow(dataOf(item), ['spec', 'windows', index], complain));
}

function decodeWindow(window: Data, path: Path, complain: Complain): Window {
  const common = { kind: wordOf(window.kind, WINDOW_KINDS) ?? 'deny', reason: textOf(window.reason)?.trim() };
  const has = (...fields: string[]): boolean => fields.some((field) => window[field] !== undefined);
  if (has('from', 'until') === has('schedule', 'duration'))
    complain(path, 'needs either a schedule with its duration, or from and until');
  if (has('from', 'until')) {
    const [from, until] = ['from', 'until'].map((end) =>
      decodeInstant(window[end], [...path, end], complain),
    );
    if (from !== undefined && until !== undefined && until <= from)
      complain([...path, 'until'], 'must be later than from');
    if (has('timeZone'))
      complain([...path, 'timeZone'], 'is only for a schedule; from and until carry their own offset');
    return { ...common, from, until };
  }
  if (has('schedule') !== has('duration'))
    complain(
      [...path, has('schedule') ? 'duration' : 'schedule'],
      'is missing; a schedule and a duration go together',
    );
  const recurring = {
    schedule: textOf(window.schedule)?.trim() ?? '',
    duration: decodeDuration(window.duration, WINDOW_LENGTHS, [...path, 'duration'], complain) ?? '',
    timeZone: textOf(window.timeZone) ?? 'UTC',
  };
  if (!comes({ ...recurring, schedule: '* * * * *' }))
    complain([...path, 'timeZone'], 'is no time zone; use an IANA name, such as Europe/Oslo or UTC');
  else if (has('schedule') && !comes(recurring))
    complain(
      [...path, 'schedule'],
      'is no schedule that ever comes; use minute, hour, day, month and weekday, such as "0 2 * * SAT"',
    );
  return { ...common, ...recurring };
}

function comes(recurring: Parameters<typeof startAfter>[0]): boolean {
  try {
    return startAfter(recurring, 0) !== undefined;
  } catch {
    return false;
  }
}
