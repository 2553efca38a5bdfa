/** The stored form of the history: JSON, with a line for each span and each node. */
import { Ajv, type SchemaObject } from 'ajv';
import { dataOf } from '../../data/parsed.js';
import { InputError } from '../../io/errors.js';
import { MIB } from '../../io/read-text.js';
import { LAYERS, TABLE_NAMES } from '../../model/table.js';
import type { Counts } from '../metrics.js';
import { CHANGE_KINDS, HISTORY_LIMITS, type Remembered } from './history.js';
import { TREND_LIMITS } from './trend.js';

export const MAX_HISTORY_BYTES = 16 * MIB;
const KIND = 'AcmsServeHistory';
const VERSION = 1;

export interface Stored extends Remembered {
  /** What the metrics need in order to count on after a restart. */
  readonly counters: Counts;
}

const TEXT = { type: 'string' };
const COUNT = { type: 'integer', minimum: 0 };
/** Up to the year 9999. */
const TIME = { ...COUNT, maximum: 253_402_300_799_999 };

type Fields = Readonly<Record<string, SchemaObject>>;

function record(required: Fields, optional: Fields): SchemaObject {
  return { type: 'object', required: Object.keys(required), properties: { ...required, ...optional } };
}

function list(maxItems: number, required: Fields, optional: Fields = {}): SchemaObject {
  return { type: 'array', maxItems, items: record(required, optional) };
}

function mapOf(values: SchemaObject): SchemaObject {
  return { type: 'object', additionalProperties: values };
}

const isStored = new Ajv({ validateSchema: false }).compile<Stored>({
  type: 'object',
  required: ['trend', 'nodes', 'counters'],
  properties: {
    counters: mapOf(mapOf(record({ total: COUNT, last: COUNT, seen: TIME }, { pid: TEXT, startedAt: TEXT }))),
    trend: list(
      TREND_LIMITS.spans,
      {
        from: TIME,
        to: TIME,
        drifted: COUNT,
        pendingRestart: COUNT,
        unknown: COUNT,
      },
      { waived: COUNT },
    ),
    nodes: list(MAX_HISTORY_BYTES, {
      name: TEXT,
      lastSeen: TIME,
      unread: { type: 'boolean' },
      findings: list(
        HISTORY_LIMITS.findings,
        { id: TEXT, layer: { enum: LAYERS }, table: { enum: TABLE_NAMES }, text: TEXT, firstSeen: TIME },
        { key: TEXT, waiver: TEXT },
      ),
      changes: list(HISTORY_LIMITS.changes, { time: TIME, kind: { enum: CHANGE_KINDS }, text: TEXT }),
    }),
  },
});

export function parseHistory(text: string, file: string): Stored {
  let parsed: unknown;
  try {
    parsed = JSON.parse(text);
  } catch {
    throw new InputError(`${file}: is not valid JSON; it may have been cut short`);
  }
  const { kind, version } = dataOf(parsed);
  if (kind !== KIND) throw new InputError(`${file}: is not a history of acmsctl serve`);
  if (version !== VERSION)
    throw new InputError(`${file}: is not of version ${VERSION}; a newer acmsctl may have written it`);
  if (isStored(parsed)) return parsed;
  const [fault] = isStored.errors ?? [];
  throw new InputError(
    `${file}: is damaged: ${fault?.instancePath.slice(1) || 'it'} ${fault?.message ?? ''}`,
  );
}

interface Room {
  readonly changes: number;
  readonly findings: number;
  readonly nodes: number;
}

/** To fit `maxBytes` it gives up the nodes' older changes first, then their newer findings, and at last whole nodes. */
export function historyText(stored: Stored, maxBytes = MAX_HISTORY_BYTES): string {
  let { changes, findings }: Omit<Room, 'nodes'> = HISTORY_LIMITS;
  let nodes = Math.max(stored.nodes.length, Object.keys(stored.counters).length);
  for (;;) {
    const pieces: string[] = [];
    let bytes = 0;
    for (const piece of piecesOf(stored, { changes, findings, nodes })) {
      bytes += Buffer.byteLength(piece);
      if (bytes > maxBytes && nodes > 0) break;
      pieces.push(piece);
    }
    if (bytes <= maxBytes || nodes === 0) return pieces.join('');
    if (changes > 0) changes >>= 1;
    else if (findings > 0) findings >>= 1;
    else nodes >>= 1;
  }
}

function* piecesOf({ trend, nodes, counters }: Stored, room: Room): Iterable<string> {
  const json = JSON.stringify;
  const lineStart = (index: number): string => (index > 0 ? ',\n' : '\n');
  yield `{"kind":"${KIND}","version":${VERSION},\n"trend":[`;
  for (const [index, span] of trend.entries()) yield lineStart(index) + json(span);
  yield '],\n"nodes":[';
  for (const [index, node] of nodes.slice(0, room.nodes).entries()) {
    const [findings, changes] = [node.findings.slice(0, room.findings), node.changes.slice(0, room.changes)];
    yield lineStart(index) + json({ ...node, findings, changes });
  }
  yield '],\n"counters":{';
  for (const [index, [name, counts]] of Object.entries(counters).slice(0, room.nodes).entries())
    yield `${lineStart(index)}${json(name)}:${json(counts)}`;
  yield '}}\n';
}
