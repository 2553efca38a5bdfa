import type { State } from './interfaces.js';
import { accepted, Refusal, type Reason, type WriteResult } from './refusal.js';
import { formatTime, parseTime, ZERO_TIME } from './time.js';
import { matches } from './wildcard.js';

export const COLLECTION_ENTITIES = [
  '*',
  'acc',
  'agent',
  'cp',
  'exc',
  'group',
  'qti',
  'server',
  'tsc',
] as const;
export const CLASSES = ['*', 'id', 'config', 'runtime', 'pool', 'error'] as const;

export interface CollectionKey {
  readonly entity: (typeof COLLECTION_ENTITIES)[number];
  readonly name: string;
  readonly class: (typeof CLASSES)[number];
}

interface CollectionFields {
  coll_state: State;
  storage_location: string;
  storage_state: State;
  storage_interval: number;
  storage_begin_time: string;
  storage_end_time: string;
}

export type CollectionRow = CollectionKey & Readonly<CollectionFields>;
export type CollectionChanges = Readonly<Partial<CollectionFields>>;

const NEW_ROW: CollectionFields = {
  coll_state: 'disabled',
  storage_location: 'acms$mgmt_snapshot',
  storage_state: 'disabled',
  storage_interval: 300,
  storage_begin_time: ZERO_TIME,
  storage_end_time: ZERO_TIME,
};

const FIXED_ROWS: readonly CollectionRow[] = [
  { entity: '*', name: '*', class: 'id', ...NEW_ROW, coll_state: 'enabled' },
  { entity: '*', name: '*', class: 'config', ...NEW_ROW, coll_state: 'enabled' },
];

/** Higher wins where rows overlap: by name, then entity, then class. */
export function weightOf(key: CollectionKey): number {
  const named = key.name !== '*' && key.name !== '*.*';
  return 1 + (named ? 4 : 0) + (key.entity === '*' ? 0 : 2) + (key.class === '*' ? 0 : 1);
}

function applies(row: CollectionKey, process: CollectionKey): boolean {
  if (row.class !== '*' && row.class !== process.class) return false;
  if (row.entity !== '*' && row.entity !== process.entity) return false;
  const names = process.name.split('.');
  return row.name
    .split('.')
    .every((part, index) => matches(part.replace(/^!/, ''), names[index] ?? '') !== part.startsWith('!'));
}

/** The key as the node keeps it: in upper case, with both parts of a server or group name. */
export function keptKey(key: CollectionKey): CollectionKey {
  const name = key.name.toUpperCase();
  const parts = name.split('.');
  const compound = key.entity === 'server' || key.entity === 'group';
  if (parts.length > 2 || parts.includes('')) throw new Refusal('INVVAR');
  if (parts.length === 2 && !compound) throw new Refusal('NOCOMPND');
  return { entity: key.entity, name: compound && parts.length === 1 ? `${name}.*` : name, class: key.class };
}

/** The collection table of the file, or of a running system. A deleted row leaves an empty slot. */
export class CollectionTable {
  readonly slots: (CollectionRow | undefined)[];

  /** Only a running system has a `capacity`; rows beyond it are not loaded. */
  constructor(
    private readonly now: () => number,
    rows: readonly CollectionRow[] = FIXED_ROWS,
    readonly capacity = Infinity,
  ) {
    this.slots = rows.slice(0, Math.max(capacity, FIXED_ROWS.length));
  }

  get rows(): CollectionRow[] {
    return this.slots.filter((row) => row !== undefined);
  }

  /** Whether a process collects a class: the weightiest row that applies to it decides. */
  collects(process: CollectionKey): boolean {
    let best: CollectionRow | undefined;
    for (const row of this.slots) {
      if (row && applies(row, process) && (!best || weightOf(row) > weightOf(best))) best = row;
    }
    return best?.coll_state === 'enabled';
  }

  add(key: CollectionKey, fields: CollectionChanges): WriteResult {
    if (this.indexOf(key) >= 0) throw new Refusal('DUPLICATE_ROW');
    const free = this.slots.indexOf(undefined);
    if (free < 0 && this.slots.length >= this.capacity) throw new Refusal('TABLE_FULL');
    const { row, refused } = this.change({ ...keptKey(key), ...NEW_ROW }, fields);
    const [reason] = Object.values(refused);
    if (reason) throw new Refusal(reason);
    this.slots[free < 0 ? this.slots.length : free] = row;
    return accepted();
  }

  set(key: CollectionKey, fields: CollectionChanges): WriteResult {
    const index = this.indexOf(key);
    const before = this.slots[index];
    if (!before) throw new Refusal('NOT_FOUND');
    const { row, refused } = this.change(before, fields);
    if (this.running && fields.storage_state === 'disabled' && before.storage_state === 'disabled') {
      refused.storage_state = 'NOTENABLED';
    }
    this.slots[index] = row;
    return { refused, messages: [] };
  }

  delete(key: CollectionKey): WriteResult {
    const index = this.indexOf(key);
    if (index < 0) throw new Refusal('NOT_FOUND');
    this.slots[index] = undefined;
    return accepted();
  }

  private get running(): boolean {
    return this.capacity !== Infinity;
  }

  private indexOf(key: CollectionKey): number {
    if (key.class === 'id' || key.class === 'config') throw new Refusal('NO_UPD_CLS');
    const { entity, name } = keptKey(key);
    return this.slots.findIndex(
      (row) => row?.entity === entity && row.name === name && row.class === key.class,
    );
  }

  private change(
    before: CollectionRow,
    fields: CollectionChanges,
  ): { row: CollectionRow; refused: Record<string, Reason> } {
    const refused: Record<string, Reason> = {};
    const row = { ...before, ...this.period(before, fields, refused) };
    row.coll_state = fields.coll_state ?? row.coll_state;
    row.storage_location = fields.storage_location?.toLowerCase() ?? row.storage_location;

    const interval = fields.storage_interval;
    if (interval !== undefined && interval < 1) refused.storage_interval = 'INVVAR';
    else row.storage_interval = interval ?? row.storage_interval;

    if (this.running && fields.storage_state === 'enabled' && (interval ?? 0) < 1) {
      refused.storage_state = 'NOINTERVAL';
    } else {
      row.storage_state = fields.storage_state ?? row.storage_state;
    }
    return { row, refused };
  }

  /** The two times change together or not at all. */
  private period(
    before: CollectionRow,
    fields: CollectionChanges,
    refused: Record<string, Reason>,
  ): CollectionChanges {
    const begin = parseTime(fields.storage_begin_time ?? before.storage_begin_time, this.now());
    const end = parseTime(fields.storage_end_time ?? before.storage_end_time, this.now());
    const readable = begin !== undefined && end !== undefined;
    if (readable && (end > begin || formatTime(end) === ZERO_TIME)) {
      return { storage_begin_time: formatTime(begin), storage_end_time: formatTime(end) };
    }
    for (const field of ['storage_begin_time', 'storage_end_time'] as const) {
      if (fields[field] !== undefined) refused[field] = readable ? 'END_TOO_SOON' : 'BADTIME';
    }
    return {};
  }
}
