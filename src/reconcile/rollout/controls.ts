/** The part of the gate that no caller chooses: waivers, windows and suspended configs. */
import { holdOf, type Controls, type Hold } from '../../model/controls.js';
import { leftAloneBy } from '../../model/waiver.js';
import type { Observed } from '../observe.js';
import { NOTHING_WAIVED, waivedAt, waiverOf, type Waived } from '../plan/waived.js';
import type { Write } from '../port.js';
import type { Source } from '../sources/source.js';

/** Those of the configs that ask for any of the writes. One is enough to hold a write, as with rollouts. */
export function holdsOn(writes: readonly Write[], controls: Controls | undefined, now: Date): Hold[] {
  return (controls?.schedules ?? [])
    .filter(({ config }) => writes.some(({ sources }) => sources.includes(config)))
    .flatMap((schedule) => holdOf(schedule, now) ?? []);
}

/** What holds writes to a node at one time. */
export interface Moment {
  readonly controls: Controls | undefined;
  readonly waived: Waived;
  readonly now: Date;
}

/** What a waiver covers depends on what the node holds, so without `observed` nothing is taken to be waived. */
export function momentOf(
  { controls, now: clock }: Pick<Source, 'controls' | 'now'>,
  observed?: Observed,
): Moment {
  const now = clock?.() ?? new Date();
  const waived = controls && observed ? waivedAt(controls.waivers, now, observed) : NOTHING_WAIVED;
  return { controls, waived, now };
}

/** Why the write must wait, or undefined if it may go. `ignoreWindows` lifts neither a waiver nor `suspend`. */
export function controlledBy(
  write: Write,
  { controls, waived, now }: Moment,
  ignoreWindows: boolean | undefined,
): string | undefined {
  const waiver = waiverOf(write, waived);
  if (waiver) return leftAloneBy(waiver);
  const alike = write.action === 'add' ? waived(write, write, undefined, true) : undefined;
  if (alike)
    return `it may be a filter that the waiver ${alike.name} leaves alone; name both by code, or both by name`;
  return holdsOn([write], controls, now).find(({ cause }) => !ignoreWindows || cause !== 'OutsideWindow')
    ?.message;
}
