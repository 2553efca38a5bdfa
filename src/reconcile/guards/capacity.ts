import { TABLES } from '../../model/catalogue/index.js';
import { TABLE_NAMES, type Target } from '../../model/table.js';
import { sameTarget } from '../observe.js';
import type { Write } from '../port.js';
import { objection, type Guard, type Need, type Objection, type Scene } from './guard.js';

interface Sized {
  readonly rows: Target;
  readonly size: Target & { readonly field: string };
}

const SIZED = TABLE_NAMES.flatMap((table): Sized[] => {
  const { sizedBy } = TABLES[table];
  return sizedBy ? [{ rows: { table, layer: 'stored' }, size: { ...sizedBy, layer: 'stored' } }] : [];
});

function shrinks({ size }: Sized, write: Write): boolean {
  return sameTarget(write, size) && Number(write.values[size.field]) < Number(write.before[size.field]);
}

/** The file takes any number of rows, and the next start drops those that do not fit, without a word. */
export const fitsAtNextStart: Guard = {
  needs: (write) =>
    SIZED.flatMap((each): Need[] => {
      if (shrinks(each, write)) return [each.rows];
      return write.action === 'add' && sameTarget(write, each.rows) ? [each.size] : [];
    }),
  check: (writes, scene) => SIZED.flatMap((each) => overflow(each, writes, scene)),
};

function overflow(sized: Sized, writes: readonly Write[], { observed }: Scene): Objection[] {
  const { rows, size } = sized;
  const own = (action: Write['action']): Write[] =>
    writes.filter((write) => sameTarget(write, rows) && write.action === action);
  const resizing = writes.find((write) => sameTarget(write, size) && size.field in write.values);
  const slots = Number(resizing?.values[size.field] ?? observed.value(size, size.field));
  const needed = (observed.rows(rows)?.length ?? 0) + own('add').length - own('delete').length;
  const culprit = own('add').at(-1) ?? writes.find((write) => shrinks(sized, write));
  const message = `stored ${rows.table}: ${needed} rows would not fit the ${slots} of ${size.field} at the next start; raise it, or keep fewer rows`;
  return culprit && needed > slots ? [objection(culprit, 'Unsafe', message)] : [];
}
