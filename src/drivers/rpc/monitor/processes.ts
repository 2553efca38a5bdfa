/** Reading the processes of one entity: their states, pids and figures. */
import { TABLES } from '../../../model/catalogue/index.js';
import type { Entity } from '../../../model/figures/catalogue.js';
import type { ProcessStatus } from '../../../model/figures/status.js';
import type { Leaf, Value, XdrType } from '../../../oncrpc/index.js';
import type { ProcessesRead } from '../../../reconcile/port.js';
import { runState } from '../../run-state.js';
import { attempt, BindError, type BoundCall, boundOnce, type Protocol, type Shape } from '../binding.js';
import { integerAt, keywordReader, ReplyError, textAt } from '../columns.js';
import { type Send, StatusError } from '../reading.js';
import { bindRecords, type Records } from '../records.js';
import { bindReply, openReply } from '../reply.js';
import { Request } from '../request.js';
import { CALLS, PLUMBING, RECORD_STATES, type Spellings, wireName } from '../vocabulary.js';
import { bindFigures } from './figures.js';
import { PROCESS_FIELDS, PROCESS_STATES, TABLE_OF } from './vocabulary.js';

interface Layout {
  readonly records: Records;
  readonly process: (record: Value) => ProcessStatus;
  readonly version: Leaf | undefined;
  readonly unbound: readonly string[];
}

export class ProcessReader {
  /** What the IDL lacks. Each costs one figure or one detail. */
  readonly unbound: readonly string[];
  readonly #call: BoundCall;
  readonly #argument: Value;

  /** Throws a BindError if the IDL cannot even tell what runs. */
  constructor(
    protocol: Protocol,
    private readonly entity: Entity,
  ) {
    const { read, selectors = [] } = CALLS[TABLE_OF[entity]];
    this.#call = protocol.call(read);
    const data = bindReply(this.#call);
    if (!data) throw this.#call.unusable('returns no data');
    this.unbound = this.#layoutOf(data).unbound;
    const request = new Request(this.#call);
    for (const name of selectors) request.set([name], '*');
    this.#argument = request.finish();
  }

  /** Each arm of a reply may have a type of its own. */
  readonly #layoutOf = boundOnce((data: XdrType) => bindLayout(this.#call, data, this.entity));

  async read(send: Send): Promise<ProcessesRead> {
    const { status, data } = openReply(this.#call, await send(this.#call.procedure, this.#argument));
    if (status.name === 'NOT_MAPPED') return { kind: 'acmsDown' };
    const none = isListed(this.entity) ? 'NOMORE_DATA' : 'NOT_VALID';
    if (status.name === none && !data) return { kind: 'read', processes: [] };
    // A warning says that some rows are stale.
    if (!['SUCCESS', 'WARN', 'NOMORE_DATA'].includes(status.name ?? '')) throw new StatusError(status);
    if (!data) throw new ReplyError('the reply holds no data');
    const layout = this.#layoutOf(data.type);
    const records = layout.records.of(data.value);
    const version = layout.version && records[0] && textAt(records[0], layout.version);
    return { kind: 'read', processes: records.map(layout.process), ...(version ? { version } : {}) };
  }
}

function isListed(entity: Entity): boolean {
  return TABLES[TABLE_OF[entity]].rows !== 'single';
}

function bindLayout(call: BoundCall, data: XdrType, entity: Entity): Layout {
  const table = TABLE_OF[entity];
  const records = bindRecords(call, data, isListed(entity));
  const { type } = records;
  const keys = TABLES[table].keys.map((key) => call.field(type, wireName(table, key), 'text'));
  const validity = keywordReader(
    call.protocol,
    call.field(type, PLUMBING.recordState, 'integer'),
    RECORD_STATES,
  );
  const figures = bindFigures(call, type, entity);
  const unbound = [...figures.unbound];
  const detail = (names: Spellings, shape: Shape): Leaf | undefined => {
    const leaf = entity === 'server' ? undefined : attempt(() => call.field(type, names, shape));
    if (!(leaf instanceof BindError)) return leaf;
    unbound.push(leaf.message);
    return undefined;
  };
  const pid = detail(PROCESS_FIELDS.pid, 'integer');
  const start = detail(PROCESS_FIELDS.startTime, 'text');
  const state = detail(PROCESS_FIELDS.state, 'integer');
  const version = entity === 'acc' ? detail(PLUMBING.acmsVersion, 'text') : undefined;
  const words = attempt(() => call.protocol.wordsOf(PROCESS_STATES));
  if (words instanceof BindError) unbound.push(words.message);

  const process = (record: Value): ProcessStatus => {
    const word = state && !(words instanceof BindError) ? words.get(integerAt(record, state)) : undefined;
    const startedAt = start && textAt(record, start).trim();
    return {
      entity,
      name: keys.map((key) => textAt(record, key).trim().toUpperCase()).join('.'),
      state: runState(validity(record) === 'inactive', word),
      ...(pid && { pid: (integerAt(record, pid) >>> 0).toString(16).toUpperCase().padStart(8, '0') }),
      ...(startedAt ? { startedAt } : {}),
      figures: figures.read(record),
    };
  };
  return { records, process, version, unbound };
}
