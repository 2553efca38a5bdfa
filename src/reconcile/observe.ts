/** Reads tables from a node. Observing never writes. */
import { TABLES } from '../model/catalogue/index.js';
import type { Row } from '../model/rows.js';
import type { Layer, TableName, Target } from '../model/table.js';
import type { Driver, Session, TableRead, Unread } from './port.js';

/** What has been read from one node. A table that was never read is unread, not empty. */
export class Observed {
  private readonly reads: Record<Layer, Map<TableName, TableRead>> = { active: new Map(), stored: new Map() };

  get({ layer, table }: Target): TableRead {
    return this.reads[layer].get(table) ?? { kind: 'unread', reason: 'it was not read' };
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
}

export function targetKey({ table, layer }: Target): string {
  return `${layer} ${table}`;
}

export function allTargets(tables: readonly TableName[]): Target[] {
  return tables.flatMap((table) => TABLES[table].layers.map((layer) => ({ table, layer })));
}

export function distinctTargets(targets: readonly Target[]): Target[] {
  return [
    ...new Map(targets.map(({ table, layer }) => [targetKey({ table, layer }), { table, layer }])).values(),
  ];
}

/** One read at a time. A path that is down is tried once, not once for each of its tables. */
export async function observe(
  session: Session,
  targets: readonly Target[],
  signal: AbortSignal,
  observed = new Observed(),
): Promise<Observed> {
  const down = new Map<Driver, Unread>();
  for (const { table, layer } of targets) {
    const target = { table, layer };
    const driver = session.driver(target);
    const stopped: Unread | undefined = signal.aborted
      ? { kind: 'unread', reason: 'the run was stopped' }
      : undefined;
    const read = stopped ?? down.get(driver) ?? (await driver.read(target, signal));
    if (read.kind === 'unread' && read.unreachable) down.set(driver, read);
    observed.set(target, read);
  }
  return observed;
}

/** Two rows under one key, such as `orders` and `ORDERS`, leave us unable to say which a manifest means. */
function ambiguity(rows: readonly Row[]): Unread | undefined {
  const keys = new Set<string>();
  const twin = rows.find(({ key }) => keys.size === keys.add(key).size);
  return (
    twin && { kind: 'unread', reason: `the node lists ${twin.key} twice; delete one of the two rows by hand` }
  );
}
