/** A config is frozen while it is suspended or outside its windows: audited, and not written. */
import { rolloutOf } from '../../model/config.js';
import { holdOf, scheduleOf, type Hold, type Schedule } from '../../model/controls.js';
import { completedSpecOf, packSpec } from '../resources/completed-spec.js';
import type { ConfigEntry } from '../resources/entries.js';
import type { KeptSpec } from '../resources/status.js';

/** A config that is switched to audit drops what it enforced, and so stays frozen until the nodes may follow. */
export function scheduleIn({ parsed: { value }, earlier }: ConfigEntry): Schedule | undefined {
  return value && scheduleOf(earlier?.mode === 'enforce' ? { ...value, mode: 'enforce' } : value);
}

export function freezeOf(config: ConfigEntry, now: Date): Hold | undefined {
  const schedule = scheduleIn(config);
  return schedule && holdOf(schedule, now);
}

/** The spec that the nodes were last free to follow. A config with a rollout has that in its `completedSpec`. */
export function specBeforeFreeze(config: ConfigEntry, now: Date): KeptSpec | undefined {
  const { parsed, status, spec, specDigest } = config;
  if (!parsed.value) return status.beforeFreeze;
  if (!scheduleIn(config) || rolloutOf(parsed.value)) return undefined;
  const kept: KeptSpec | undefined =
    status.beforeFreeze ?? (status.rollout && completedSpecOf(status.rollout));
  return kept && (kept.specDigest === specDigest || freezeOf(config, now))
    ? kept
    : { specDigest, ...packSpec(spec) };
}
