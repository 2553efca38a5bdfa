/** Absolute times. The canonical form is OpenVMS's own: `05-JAN-2027 09:00:00.00`, in the node's local time. */

/** What NOW and NEVER both read back as. */
export const ZERO_TIME = '17-NOV-1858 00:00:00.00';

const MONTHS = ['JAN', 'FEB', 'MAR', 'APR', 'MAY', 'JUN', 'JUL', 'AUG', 'SEP', 'OCT', 'NOV', 'DEC'];
const CLOCK = String.raw`(?<hour>\d{1,2}):(?<minute>\d\d)(?::(?<second>\d\d)(?:\.(?<fraction>\d\d?)0*)?)?`;
const VMS = new RegExp(String.raw`^(?<day>\d{1,2})-(?<month>[A-Z]{3})-(?<year>\d{4})(?:(?::| +)${CLOCK})?$`);
const ISO = new RegExp(String.raw`^(?<year>\d{4})-(?<month>\d\d)-(?<day>\d\d)(?:[T ]${CLOCK})?$`);

/** Milliseconds on a zoneless clock, or undefined unless the text is a whole date that exists. */
export function instantOf(text: string): number | undefined {
  const upper = text.trim().toUpperCase();
  const parts = (VMS.exec(upper) ?? ISO.exec(upper))?.groups;
  if (parts?.month === undefined) return undefined;
  const month = /\d/.test(parts.month) ? Number(parts.month) - 1 : MONTHS.indexOf(parts.month);
  const [year, day] = [Number(parts.year), Number(parts.day)];
  const [hour, minute, second] = [
    Number(parts.hour ?? 0),
    Number(parts.minute ?? 0),
    Number(parts.second ?? 0),
  ];
  const millisecond = Number((parts.fraction ?? '').padEnd(3, '0'));
  const date = new Date(Date.UTC(year, month, day, hour, minute, second, millisecond));
  const exists = date.getUTCMonth() === month && date.getUTCDate() === day && minute < 60 && second < 60;
  const onTheClock = year >= 1858 && date.getTime() >= Date.UTC(1858, 10, 17);
  return exists && onTheClock ? date.getTime() : undefined;
}

export function canonicalTime(text: string): string | undefined {
  const instant = instantOf(text);
  if (instant === undefined) return undefined;
  const date = new Date(instant);
  const iso = date.toISOString();
  return `${iso.slice(8, 10)}-${MONTHS[date.getUTCMonth()] ?? ''}-${iso.slice(0, 4)} ${iso.slice(11, 22)}`;
}

/** OpenVMS reads the years 57 to 99 as 1957 to 1999, and 00 to 56 as 2000 to 2056. */
const TRANSITION_YEAR = 57;

/** A time as a DCL command has it, with a year of two digits spelt out. A manifest must give all four. */
export function withCentury(text: string): string {
  return text.replace(
    /(?<=^\s*\d{1,2}-[A-Z]{3}-)\d\d(?!\d)/i,
    (year) => (Number(year) < TRANSITION_YEAR ? '20' : '19') + year,
  );
}
