/** A value that someone or something keeps changing back. Each pass ends in sync, so only a count shows it. */
import type { Correction } from '../../model/report.js';
import { MINUTE } from '../../text/duration.js';
import { someOf } from '../../text/words.js';
import type { Symptom } from '../resources/conditions.js';
import type { Repair } from '../resources/status.js';
import { placeOf } from './ready-condition.js';

export const FLAPPING_REPAIRS = 3;
/** A value that has stayed in place for so many of the node's intervals starts from nothing. */
export const QUIET_INTERVALS = 12;
const MAX_REPAIRS = 20;
const SHOWN = 3;

/** `repaired` is the drift that this pass has corrected. The most often repaired come first. */
export function repairsAfter(
  before: readonly Repair[],
  repaired: readonly Correction[],
  { intervalMs, now }: { intervalMs: number; now: Date },
): readonly Repair[] {
  const quietMs = Math.max(QUIET_INTERVALS * intervalMs, MINUTE);
  const recent = before.filter(({ lastTime }) => now.getTime() - Date.parse(lastTime) < quietMs);
  // To forget is worth a write only where it ends the condition.
  if (repaired.length === 0) return flapping(recent).length < flapping(before).length ? recent : before;
  const counts = new Map(recent.map(({ setting, count }) => [setting, count]));
  const latest = new Map(repaired.map((correction) => [placeOf(correction), correction.time]));
  return [
    ...[...latest].map(([setting, lastTime]) => ({
      setting,
      count: (counts.get(setting) ?? 0) + 1,
      lastTime,
    })),
    ...recent.filter(({ setting }) => !latest.has(setting)),
  ]
    .sort((a, b) => b.count - a.count)
    .slice(0, MAX_REPAIRS);
}

function flapping(repairs: readonly Repair[]): Repair[] {
  return repairs.filter(({ count }) => count >= FLAPPING_REPAIRS);
}

export function flappingSymptom(repairs: readonly Repair[]): Symptom | undefined {
  const settings = flapping(repairs).map(({ setting }) => setting);
  if (settings.length === 0) return undefined;
  return {
    type: 'Flapping',
    reason: 'DriftKeepsReturning',
    message: `Something keeps changing ${someOf(settings.sort(), SHOWN)} back. Find it on the node, or declare the value that it sets.`,
  };
}
