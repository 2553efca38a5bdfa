/** The part of the gate that no caller chooses: waivers, windows and suspended configs. */
import { holdOf, type Controls, type Hold } from '../../model/controls.js';
import { leftAloneBy } from '../../model/waiver.js';
import { waiverOf, type Waived } from '../plan/waived.js';
import type { Write } from '../port.js';

/** Those of the configs that ask for any of the writes. One is enough to hold a write, as with rollouts. */
export function holdsOn(writes: readonly Write[], controls: Controls | undefined, now: Date): Hold[] {
  return (controls?.schedules ?? [])
    .filter(({ config }) => writes.some(({ sources }) => sources.includes(config)))
    .flatMap((schedule) => holdOf(schedule, now) ?? []);
}

interface Moment {
  readonly controls: Controls | undefined;
  readonly waived: Waived;
  readonly now: Date;
  /** It lifts neither a waiver nor `suspend`. */
  readonly ignoreWindows?: boolean;
}

/** Why the write must wait, or undefined if it may go. */
export function controlledBy(
  write: Write,
  { controls, waived, now, ignoreWindows }: Moment,
): string | undefined {
  const waiver = waiverOf(write, waived);
  if (waiver) return leftAloneBy(waiver);
  const alike = write.action === 'add' ? waived(write, write, undefined, true) : undefined;
  if (alike)
    return `it may be a filter that the waiver ${alike.name} leaves alone; name both by code, or both by name`;
  return holdsOn([write], controls, now).find(({ cause }) => !ignoreWindows || cause !== 'OutsideWindow')
    ?.message;
}
