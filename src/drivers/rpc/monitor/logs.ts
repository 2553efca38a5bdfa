/** One page of a log. */
import { type LogName, type LogRecord, parseRecord, startsRecord } from '../../../model/log-records.js';
import type { Value, XdrType } from '../../../oncrpc/index.js';
import type { LogPage, LogQuery } from '../../../reconcile/port.js';
import { clip } from '../../../text/words.js';
import { type BoundCall, boundOnce, type Protocol } from '../binding.js';
import { integerAt, ReplyError, textAt } from '../columns.js';
import { type Send, StatusError } from '../reading.js';
import { bindRecords } from '../records.js';
import { bindReply, openReply } from '../reply.js';
import { Request } from '../request.js';
import { LIST_LOG, LOG_FIELDS } from './vocabulary.js';

interface Entry {
  message: string;
  readonly duplicate: number;
}

export class LogCall {
  readonly #call: BoundCall;

  /** Throws a BindError if the log cannot be read through this IDL. */
  constructor(protocol: Protocol, log: LogName) {
    this.#call = protocol.call(LIST_LOG[log]);
    const data = bindReply(this.#call);
    if (!data) throw this.#call.unusable('returns no data');
    this.#entriesOf(data);
    this.#argument('', -1);
  }

  readonly #entriesOf = boundOnce((data: XdrType) => {
    const records = bindRecords(this.#call, data, true);
    const message = this.#call.field(records.type, LOG_FIELDS.message, 'text');
    const duplicate = this.#call.field(records.type, LOG_FIELDS.duplicate, 'integer');
    return (value: Value): Entry[] =>
      records
        .of(value)
        .map((one) => ({ message: textAt(one, message), duplicate: integerAt(one, duplicate) }));
  });

  async read(send: Send, { since, duplicate }: LogQuery): Promise<LogPage> {
    const { status, data } = openReply(
      this.#call,
      await send(this.#call.procedure, this.#argument(since, duplicate)),
    );
    const more = status.name === 'SUCCESS';
    if (!more && status.name !== 'NOMORE_DATA') throw new StatusError(status);
    return { kind: 'read', records: recordsOf(data ? this.#entriesOf(data.type)(data.value) : []), more };
  }

  /** The other fields are left at -1 or empty, which is every facility and severity of the open file. */
  #argument(since: string, duplicate: number): Value {
    const request = new Request(this.#call);
    request.set(LOG_FIELDS.since, since);
    request.set(LOG_FIELDS.duplicate, duplicate);
    return request.finish();
  }
}

/** An entry with no time of its own is a further line of the one before. */
function recordsOf(entries: readonly Entry[]): LogRecord[] {
  const whole: Entry[] = [];
  for (const entry of entries) {
    const last = whole.at(-1);
    if (last && !startsRecord(entry.message)) last.message += `\n${entry.message}`;
    else whole.push(entry);
  }
  return whole.map(({ message, duplicate }) => {
    const record = parseRecord(message, duplicate);
    if (!record) throw new ReplyError(`the record "${clip(message, 60)}" does not start with a time`);
    return record;
  });
}
