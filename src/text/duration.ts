/** Lengths of time as people write them: `500ms`, `30m`, `1h30m`, `90d`. */

export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

const UNITS: Readonly<Record<string, number>> = { d: DAY, h: HOUR, m: MINUTE, s: SECOND, ms: 1 };

/** Go's form, as Kubernetes has it, with days. A bare number does not fit, since it could mean any unit. */
export const DURATION = /^([0-9]+(\.[0-9]+)?(ms|s|m|h|d))+$/;

/** Undefined if the text is no duration. */
export function millisecondsOf(text: string): number | undefined {
  if (!DURATION.test(text)) return undefined;
  const parts = [...text.matchAll(/([\d.]+)([a-z]+)/g)];
  return Math.round(
    parts.reduce((sum, [, amount, unit = '']) => sum + Number(amount) * (UNITS[unit] ?? 0), 0),
  );
}

/** The two largest units at most, rounded down: `45s`, `1h30m`, `3d`. */
export function durationText(milliseconds: number): string {
  const units = Object.entries(UNITS).filter(([, size]) => size >= SECOND || milliseconds < SECOND);
  const [first, second] = units.filter(([, size]) => size <= milliseconds);
  if (!first) return '0s';
  const rest = second ? Math.floor((milliseconds % first[1]) / second[1]) : 0;
  return `${Math.floor(milliseconds / first[1])}${first[0]}${second && rest > 0 ? `${rest}${second[0]}` : ''}`;
}
