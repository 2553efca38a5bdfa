/** A waiver or a window over a schedule's config. It lasts through the runs that meet mishaps, and ends before the calm one. */
import type { Snapshot } from '../../src/simulator/node/index.js';
import { configOf, isMet, type Declaration } from './declaration.js';
import type { Dice } from './dice.js';
import type { Witness, Witnessed } from './witness.js';

/** Each seed takes the next. A closing window is open until the first write. */
export const CONTROLS = [
  'none',
  'waiver',
  'none',
  'closing window',
  'waiver',
  'none',
  'closed window',
] as const;
export type Control = (typeof CONTROLS)[number];

const [OPEN, CLOSED, OVER] = ['01', '02', '03'].map((day) => `2027-01-${day}T00:00:00Z`);

/** A value of a table with one row, or else the whole row. */
function waivedPart(path: string) {
  const [layer, table, ...rest] = path.replace('/system/', '/').split('/');
  const isWhole = rest.length === 1;
  const key = (isWhole ? rest : rest.slice(0, -1)).join('/');
  return { setting: { layer, table, key }, prefix: isWhole ? `${path}/` : path.replace(/\w+$/, '') };
}

export function controlled(control: Control, { spec, wishes }: Declaration, dice: Dice) {
  const parts = control === 'waiver' ? dice.some(wishes, 0.3).map(({ path }) => waivedPart(path)) : [];
  const waiver = {
    apiVersion: 'acmsoperator.io/v1alpha1',
    kind: 'AcmsWaiver',
    metadata: { name: 'inc' },
    spec: {
      nodeSelector: {},
      settings: parts.map(({ setting }) => setting),
      reason: 'by hand',
      expires: OVER,
    },
  };
  const windows = control.endsWith('window') ? [{ kind: 'deny', from: CLOSED, until: OVER }] : undefined;
  const isHeld = (path: string) =>
    control === 'closed window' || parts.some(({ prefix }) => `${path}/`.startsWith(prefix));
  let isOver = false;
  return {
    manifests: [
      configOf({ spec: { ...spec, windows } }),
      ...(parts.length > 0 ? [JSON.stringify(waiver)] : []),
    ].join('\n---\n'),
    now({ writes }: Witness) {
      return new Date(isOver ? OVER : control === 'closing window' && writes.length === 0 ? OPEN : CLOSED);
    },
    end: () => void (isOver = true),
    /** How many values were wrong, and had to stay so. */
    heldOf: (snapshot: Snapshot) =>
      wishes.filter((wish) => wish.writable && isHeld(wish.path) && !isMet(wish, snapshot)).length,
    breachesBy: (writes: readonly Witnessed[]) =>
      writes
        .flatMap(({ changes }) => changes.filter(({ path }) => isHeld(path)))
        .map(
          ({ path, before, after }) => `written under a ${control}: ${path} went from ${before} to ${after}`,
        ),
  };
}
