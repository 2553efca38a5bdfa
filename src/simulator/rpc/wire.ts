import {
  buildVariant,
  flatten,
  integerOf,
  Refused,
  textOf,
  type Content,
  type Idl,
  type Value,
  type XdrType,
} from '../../oncrpc/index.js';
import { Refusal, type Reason, type Session, type WriteResult } from '../node/index.js';

/** The node's words for the constants of one enumeration, each without its `MGMT_`. */
export type Words<Word extends string> = Readonly<Record<Word, string>>;

export const STATE = { enabled: 'STATE_ENABLED', disabled: 'STATE_DISABLED' } as const;
export const SEVERITY = { info: 'SEV_INFO', warn: 'SEV_WARN', error: 'SEV_ERR', fatal: 'SEV_FATAL' };

export type Handler = (session: Session, call: WireCall) => Value;

/** One call's arguments and possible replies, by name, in the numbers of whatever IDL is served. */
export class WireCall {
  private readonly fields: ReadonlyMap<string, Value>;

  constructor(
    private readonly idl: Idl,
    argument: Value,
    private readonly result: XdrType,
  ) {
    this.fields = flatten(argument);
  }

  constant(name: string): number {
    const value = this.idl.constant(`MGMT_${name}`);
    if (value === undefined) throw new Error(`${this.idl.file} does not define MGMT_${name}`);
    return value | 0;
  }

  integer(field: string): number | undefined {
    return integerOf(this.fields.get(field));
  }

  /** Undefined where the caller leaves the field alone with a negative number. */
  number(field: string): number | undefined {
    const value = this.integer(field);
    return value === undefined || value < 0 ? undefined : value;
  }

  /** Undefined where the caller leaves the field alone with an empty string. */
  text(field: string): string | undefined {
    const value = textOf(this.fields.get(field));
    return value === '' ? undefined : value;
  }

  word<Word extends string>(field: string, words: Words<Word>): Word {
    const value = this.integer(field);
    for (const word in words) if (this.constant(words[word]) === value) return word;
    throw new Refusal('INVVAR');
  }

  optionalWord<Word extends string>(field: string, words: Words<Word>): Word | undefined {
    return this.number(field) === undefined ? undefined : this.word(field, words);
  }

  reply(content: Content, status = 'SUCCESS'): Value {
    return buildVariant(this.result, this.constant(status), content);
  }

  /** A status for each field. `wireNames` holds the fields that the node knows by another name. */
  outcome({ refused, messages }: WriteResult, wireNames: Readonly<Record<string, string>> = {}): Value {
    const reasons = Object.entries(refused);
    const [first] = reasons;
    if (first && this.result.kind !== 'union') return this.failure(first[1]);
    const statuses = reasons.map(
      ([field, reason]) => [wireNames[field] ?? field, this.code(reason)] as const,
    );
    const content = {
      ...Object.fromEntries(statuses),
      cmd_output: messages.map((text) => ({ dcl_msg: text })),
    };
    return buildVariant(
      this.result,
      this.constant(first ? 'WARN' : 'SUCCESS'),
      content,
      this.constant('SUCCESS'),
    );
  }

  failure(reason: Reason): Value {
    if (this.result.kind === 'void') throw new Refused({ status: 'systemError' });
    if (this.result.kind !== 'union') return this.code(reason);
    return buildVariant(this.result, this.constant('FAIL'), this.code(reason));
  }

  private code(reason: Reason): number {
    return this.constant(this.idl.constant(`MGMT_${reason}`) === undefined ? 'FAIL' : reason);
  }
}
