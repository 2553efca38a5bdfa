/** How OpenVMS shows "no time". Both NOW and NEVER read back as this. */
export const ZERO_TIME = '17-NOV-1858 00:00:00.00';

const MONTHS = ['JAN', 'FEB', 'MAR', 'APR', 'MAY', 'JUN', 'JUL', 'AUG', 'SEP', 'OCT', 'NOV', 'DEC'];
const DATE = /^(\d{1,2})-([A-Z]{3})(?:-(\d{4}|\d{2}))?(?:[ :]|$)/;
const CLOCK = /^(?:(\d{1,2})(?::(\d{1,2})(?::(\d{1,2})(?:\.(\d{1,2}))?)?)?)?$/;

const two = (value: number): string => String(value).padStart(2, '0');

/** A simulated node's local time is UTC. */
export function formatTime(instant: number): string {
  const at = new Date(instant);
  const day = `${two(at.getUTCDate())}-${MONTHS[at.getUTCMonth()] ?? ''}-${at.getUTCFullYear()}`;
  const clock = [at.getUTCHours(), at.getUTCMinutes(), at.getUTCSeconds()].map(two).join(':');
  return `${day} ${clock}.${two(Math.floor(at.getUTCMilliseconds() / 10))}`;
}

/** The instant that `text` names, or undefined. What a partial time leaves out comes from `now`. */
export function parseTime(text: string, now: number): number | undefined {
  const typed = text.trim().toUpperCase();
  if (typed === 'NOW' || typed === 'NEVER') return parseTime(ZERO_TIME, now);
  const date = DATE.exec(typed);
  const clock = CLOCK.exec(typed.slice(date?.[0].length ?? 0));
  if (!clock || typed === '') return undefined;

  const today = new Date(now);
  const day = date ? Number(date[1]) : today.getUTCDate();
  const month = date ? MONTHS.indexOf(date[2] ?? '') : today.getUTCMonth();
  const year = date?.[3] ? Number(date[3].padStart(4, '20')) : today.getUTCFullYear();
  const [, hours = '0', minutes = '0', seconds = '0', hundredths = '0'] = clock;
  if (month < 0 || Number(hours) > 23 || Number(minutes) > 59 || Number(seconds) > 59) return undefined;
  const milliseconds = Number(hundredths.padEnd(3, '0'));
  const instant = Date.UTC(year, month, day, Number(hours), Number(minutes), Number(seconds), milliseconds);
  return new Date(instant).getUTCDate() === day ? instant : undefined;
}
