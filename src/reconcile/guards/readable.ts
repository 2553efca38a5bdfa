/** We never blind ourselves: a write is sent only if the next read could show it, and the rest of its table. */
import { TABLES } from '../../model/catalogue/index.js';
import { startsAs } from '../../model/quotas.js';
import { canonicalName, rowLabel, settingLabel, type RowRef } from '../../model/rows.js';
import { fieldOf } from '../../model/table.js';
import { sameTarget, type Observed } from '../observe.js';
import type { Read, Write } from '../port.js';
import { objection, type Guard } from './guard.js';

export const readableAfterwards: Guard = {
  check: (writes, { node, observed }) =>
    writes.flatMap((write) => {
      const read = observed.get(write);
      if (read.kind === 'unread') return [];
      const label = `${write.layer} ${settingLabel(write.table, rowLabel(write.table, write))}`;
      const deleted = writes.filter((each) => each.action === 'delete' && sameTarget(each, write));
      const later = node.spec.activeVia === 'ssh' ? unreadableOnceRunning(write, observed) : [];
      return [...unreadableName(write, read, deleted), ...later, ...unreadableValues(write, read)].map(
        (why) =>
          objection(write, 'Unwritable', `${label} could not be read back, so it is not written: ${why}`),
      );
    }),
};

/** What ACMSMGR's screen of traps is taken to be where it was not read [11.41]. */
const RUNNING_TRAPS: Read = { kind: 'read', rows: [], widths: { name: 11 } };

/** The next start puts a stored trap on that screen, which is the narrower one. */
function unreadableOnceRunning(write: Write, observed: Observed): string[] {
  if (write.table !== 'traps' || write.layer !== 'stored' || write.action !== 'add') return [];
  const running = { ...write, layer: 'active' } as const;
  const read = observed.get(running);
  return unreadableName(running, read.kind === 'read' ? read : RUNNING_TRAPS, []).map(
    (why) => `once it runs, ${why}`,
  );
}

/** A name that fills its column may have been cut. Only a longer one beside it shows that the screen cuts none. */
function unreadableName(write: Write, { rows, widths }: Read, deleted: readonly Write[]): string[] {
  const width = widths?.name;
  if (width === undefined) return [];
  const length = ({ id }: RowRef): number => canonicalName(write.table, id).length;
  if (write.action === 'add') {
    const cutsNone = rows.some((row) => length(row) > width);
    return length(write) === width || (length(write) > width && !cutsNone)
      ? [
          `the screen has ${width} characters for a name, and one that fills them hides the whole table; ${advice(write, width)}`,
        ]
      : [];
  }
  const left = rows.filter(({ key }) => !deleted.some((each) => each.key === key));
  const filling = left.find((row) => length(row) === width);
  return write.action === 'delete' &&
    length(write) > width &&
    filling &&
    !left.some((row) => length(row) > width)
    ? [
        `without it ${filling.key}, whose name fills its column, would hide the whole table; delete that row too`,
      ]
    : [];
}

function unreadableValues(write: Write, { rows, widths, unreadFields }: Read): string[] {
  return Object.entries(write.values).flatMap(([field, value]) => {
    const width = widths?.[field];
    if (width !== undefined)
      return value.length < width ? [] : [`${field} fills its column on the screen; ${advice(write, width)}`];
    const why = unreadFields?.[field];
    const shown = rows.some(({ values }) => field in values);
    return why === undefined || shown ? [] : [`${field} is unread in every row (${why}); leave it out`];
  });
}

function advice({ layer }: Write, width: number): string {
  return `keep it to ${width - 1} characters${layer === 'active' ? ', or use activeVia: rpc' : ''}`;
}

function chargedQuotas({ table, layer, values }: Write): string[] {
  return Object.keys(values).filter(
    (name) => layer === 'stored' && fieldOf(TABLES[table], name)?.adjusted === 'lessCharges',
  );
}

/** A change that is smaller than what OpenVMS charges a process would pass as in force before its restart. */
export const visibleUntilRestart: Guard = {
  needs: (write) => (chargedQuotas(write).length > 0 ? [{ table: write.table, layer: 'active' }] : []),
  check: (writes, { observed }) =>
    writes.flatMap((write) =>
      chargedQuotas(write).flatMap((name) => {
        const { table, key, before, values } = write;
        const running = observed.row({ table, layer: 'active' }, write)?.values[name];
        const hidden = [before, values].every((each) => startsAs(table, name, each[name], running));
        const message =
          `${settingLabel(table, key, name)}: ${values[name] ?? ''} is so near the running ${running ?? ''} ` +
          'that no read could tell whether it is in force; make a larger change';
        return hidden && running !== values[name] ? [objection(write, 'Unwritable', message)] : [];
      }),
    ),
};
