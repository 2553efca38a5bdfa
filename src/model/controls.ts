/** What can hold a write back apart from a rollout. Plain data, since a saved plan keeps it. */
import type { AcmsConfig } from './config.js';
import type { Desired } from './desired.js';
import type { Waiver } from './waiver.js';
import { closureOf, type Window } from './windows.js';

/** When one config may be written. */
export interface Schedule {
  readonly config: string;
  readonly suspend?: boolean;
  readonly windows: readonly Window[];
}

export interface Controls {
  /** Also those that have expired: each use holds them against its own time. */
  readonly waivers: readonly Waiver[];
  readonly schedules: readonly Schedule[];
}

/** A config that is audited for now, and not written. */
export interface Hold {
  readonly config: string;
  readonly cause: 'Suspended' | 'OutsideWindow';
  /** When its next window opens, if one does. */
  readonly opens?: string;
  readonly message: string;
}

/** Undefined if there are none. */
export function controlsOf({ configs, waivers = [] }: Desired): Controls | undefined {
  const schedules = configs.flatMap((config) => scheduleOf(config) ?? []);
  return waivers.length + schedules.length > 0 ? { waivers, schedules } : undefined;
}

export function scheduleOf({ name, mode, suspend, windows = [] }: AcmsConfig): Schedule | undefined {
  return mode === 'enforce' && (suspend === true || windows.length > 0)
    ? { config: name, suspend, windows }
    : undefined;
}

/** Undefined while the config may be written. */
export function holdOf({ config, suspend, windows }: Schedule, now: Date): Hold | undefined {
  if (suspend) return { config, cause: 'Suspended', message: `${config} is suspended` };
  const closure = closureOf(windows, now);
  if (!closure) return undefined;
  const { deny, opens } = closure;
  const where = deny ? `in a deny window${deny.reason ? ` (${deny.reason})` : ''}` : 'outside its windows';
  const opening = deny ? 'writes are allowed again' : 'the next opens';
  const next = opens === undefined ? 'no later window opens' : `${opening} at ${opens}`;
  return { config, cause: 'OutsideWindow', opens, message: `${config} is ${where}; ${next}` };
}
