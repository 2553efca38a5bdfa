/** Reads tables from a node. Observing never writes. */
import { TABLES } from '../model/catalogue/index.js';
import { findRow, type Row, type RowRef } from '../model/rows.js';
import type { Layer, TableName, Target } from '../model/table.js';
import type { Driver, Session, TableRead, Unread } from './port.js';

/** What has been read from one node. A table that was never read is unread, not empty. */
export class Observed {
  private readonly reads: Record<Layer, Map<TableName, TableRead>> = { active: new Map(), stored: new Map() };

  get({ layer, table }: Target): TableRead {
    return this.reads[layer].get(table) ?? { kind: 'unread', reason: 'it was not read' };
  }

  /** Whether a read was tried, whatever came of it. */
  has({ layer, table }: Target): boolean {
    return this.reads[layer].has(table);
  }

  set({ layer, table }: Target, read: TableRead): this {
    this.reads[layer].set(table, read.kind === 'read' ? (ambiguity(read.rows) ?? read) : read);
    return this;
  }

  /** The rows of a table that was read. */
  rows(target: Target): readonly Row[] | undefined {
    const read = this.get(target);
    return read.kind === 'read' ? read.rows : undefined;
  }

  /** The row, if its table was read and it is not the leftover of a process that has stopped. */
  row(target: Target, wanted: RowRef): Row | undefined {
    const row = findRow(target.table, this.rows(target) ?? [], wanted);
    return row?.stale ? undefined : row;
  }

  /** A field of a table of one row. */
  value(target: Target, field: string): string | undefined {
    return this.rows(target)?.[0]?.values[field];
  }
}

export function targetKey({ table, layer }: Target): string {
  return `${layer} ${table}`;
}

export function sameTarget(a: Target, b: Target): boolean {
  return a.table === b.table && a.layer === b.layer;
}

export function allTargets(tables: readonly TableName[]): Target[] {
  return tables.flatMap((table) => TABLES[table].layers.map((layer) => ({ table, layer })));
}

export function distinctTargets(targets: readonly Target[]): Target[] {
  const distinct: Target[] = [];
  for (const { table, layer } of targets) {
    if (!distinct.some((each) => each.table === table && each.layer === layer))
      distinct.push({ table, layer });
  }
  return distinct;
}

/** Drivers read side by side, each one table at a time. A path that is down is tried once, not once for each of its tables. */
export async function observe(
  session: Pick<Session, 'driver'>,
  targets: readonly Target[],
  signal: AbortSignal,
  observed = new Observed(),
  down = new Map<Driver, Unread>(),
): Promise<Observed> {
  const byDriver = new Map<Driver, Target[]>();
  for (const { table, layer } of targets) {
    const driver = session.driver({ table, layer });
    byDriver.set(driver, [...(byDriver.get(driver) ?? []), { table, layer }]);
  }
  const readAll = async ([driver, own]: [Driver, Target[]]): Promise<void> => {
    for (const target of own) {
      const stopped: Unread | undefined = signal.aborted
        ? { kind: 'unread', reason: 'the run was stopped' }
        : undefined;
      const read = stopped ?? down.get(driver) ?? (await driver.read(target, signal));
      if (read.kind === 'unread' && read.unreachable) down.set(driver, read);
      observed.set(target, read);
    }
  };
  await Promise.all(Array.from(byDriver, readAll));
  return observed;
}

/** Reads what `needs` names and has not been tried yet, until it names nothing new. */
export async function observeAll(
  session: Pick<Session, 'driver'>,
  needs: (observed: Observed) => readonly Target[],
  signal: AbortSignal,
  observed: Observed,
): Promise<Observed> {
  const down = new Map<Driver, Unread>();
  for (;;) {
    const targets = distinctTargets(needs(observed).filter((target) => !observed.has(target)));
    if (targets.length === 0) return observed;
    await observe(session, targets, signal, observed, down);
  }
}

/** Two rows under one key, such as `orders` and `ORDERS`, leave us unable to say which a manifest means. */
function ambiguity(rows: readonly Row[]): Unread | undefined {
  const keys = new Set<string>();
  const twin = rows.find(({ key }) => keys.size === keys.add(key).size);
  return (
    twin && { kind: 'unread', reason: `the node lists ${twin.key} twice; delete one of the two rows by hand` }
  );
}
