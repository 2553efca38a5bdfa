/** From the words on a screen to a process's figures. */
import { FIGURES, type Entity, type FigureClass } from '../../../model/figures/catalogue.js';
import type { Reading } from '../../../model/figures/status.js';
import { NEVER_SHOWN } from '../../../reconcile/port.js';
import { CUT_OFF, isCut, type Line, type Word } from '../screens/lines.js';

export const NOT_ON_SCREEN: Reading = { kind: 'unread', reason: 'the screen does not show it' };

export function readingOf(line: Line, word: Word | undefined): Reading {
  if (word === undefined ? line.atEdge : isCut(line, word)) return { kind: 'unread', reason: CUT_OFF };
  // A number too wide for its column is printed as asterisks.
  if (!/^-?\d{1,10}$/.test(word?.text ?? ''))
    return { kind: 'unread', reason: 'the screen shows no number for it' };
  return { kind: 'value', value: Number(word?.text) | 0 };
}

/**
 * `shown` has the figures that this kind of screen holds, by the node's names. `states` has the word
 * that stands for each class's collection state.
 */
export function figuresOf(
  entity: Entity,
  shown: ReadonlyMap<string, Reading>,
  states: Readonly<Partial<Record<FigureClass, string>>>,
): Record<string, Reading> {
  const entries = FIGURES[entity].map(({ name, field, class: each }): [string, Reading] => {
    const reading = shown.get(field);
    const state = states[each]?.toLowerCase();
    if (reading === undefined) return [name, { kind: 'unread', reason: NEVER_SHOWN }];
    if (state === 'disabled') return [name, { kind: 'notCollected' }];
    if (state === 'enabled') return [name, reading];
    return [
      name,
      { kind: 'unread', reason: `the screen does not say whether the ${each} class is collected` },
    ];
  });
  return Object.fromEntries(entries);
}

/** `old` says that the node warned of stale data; with no row marked, that is about all of them. */
export function staleness(marks: readonly boolean[], old: boolean): boolean[] {
  return marks.map((mark) => mark || (old && !marks.includes(true)));
}
