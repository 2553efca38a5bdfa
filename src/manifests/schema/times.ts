import { DURATION } from '../../text/duration.js';
import { string, type Schema } from './types.js';

/**
 * RFC 3339, where the seconds and the offset's colon may be left out.
 * Without its zone, a time would mean another instant on each machine.
 */
export const INSTANT = /^([0-9]{4}-[0-9]{2}-[0-9]{2})[Tt ]([0-9]{2}:[0-9]{2})(:[0-9]{2})?(\.[0-9]+)?([Zz]|[-+][0-9]{2}:?[0-9]{2})$/;

export function instant(description: string): Schema {
  return string(description, INSTANT, 40, 'a date and time with its zone, such as "2027-01-05T09:00:00Z" or "2027-01-05T10:00:00+01:00"');
}

export function duration(description: string): Schema {
  return string(description, DURATION, 32, 'a duration with its unit, such as 30m or 1h30m');
}
