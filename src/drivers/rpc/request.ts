import { build, encode, isStruct, type Leaf, type Value, XdrError } from '../../oncrpc/index.js';
import { offerAlias } from './aliases.js';
import { BindError, type BoundCall } from './binding.js';
import { PLUMBING, type Spellings } from './vocabulary.js';

/** Asks for proxy access. */
const PROXY_CLIENT_ID = 0;

/** A call's argument. Whatever is not given, known to us or not, says "leave this field alone". */
export class Request {
  readonly #given = new Map<Leaf, number | string>();

  constructor(
    private readonly call: BoundCall,
    private readonly leaveAlone = -1,
  ) {
    this.set(PLUMBING.clientId, PROXY_CLIENT_ID);
  }

  has(names: Spellings): boolean {
    return this.call.find(this.call.procedure.argument, names) !== undefined;
  }

  set(names: Spellings, value: number | string): void {
    const { call } = this;
    const { argument } = call.procedure;
    const leaf = call.field(argument, names, typeof value === 'string' ? 'text' : 'integer');
    if (this.#given.has(leaf))
      throw call.unusable(`has one field, ${leaf.name}, for two values; check the aliases`);
    this.#given.set(leaf, value);
  }

  /** Throws a BindError if the argument cannot be sent as it is meant. */
  finish(): Value {
    const { argument } = this.call.procedure;
    try {
      const value = build(argument, {}, this.leaveAlone);
      for (const leaf of this.call.leaves(argument)) {
        const content = this.#given.get(leaf) ?? this.#implied(leaf);
        if (content !== undefined) put(value, leaf, content);
      }
      encode(argument, value);
      return value;
    } catch (error) {
      if (!(error instanceof XdrError)) throw error;
      throw new BindError(`${this.call.procedure.name} cannot carry this: ${error.message}`);
    }
  }

  #implied(leaf: Leaf): number | string | undefined {
    const { call } = this;
    const { send } = call.protocol.aliases;
    const chosen = send.get(`${call.name}.${leaf.name}`) ?? send.get(leaf.name);
    if (chosen !== undefined) return chosen;
    const length = this.#lengthFor(leaf);
    if (length !== undefined) return length;
    // A flag reads -1 as "yes", and a block of bytes has no empty value.
    const { type, key, name } = leaf;
    if (type.kind === 'bool' || key.endsWith('_sw') || (type.kind === 'opaque' && type.fixed)) {
      const offer = offerAlias('send', `${call.name}.${name}`, 'ITS_VALUE');
      throw call.unusable(`has a field ${name} that cannot be left alone; ${offer}`);
    }
    return undefined;
  }

  /** `entity_name_s` is the length of `entity_name`, and the node may well copy that many bytes. */
  #lengthFor({ key }: Leaf): number | undefined {
    if (!key.endsWith('_s')) return undefined;
    const text = this.call.leaves(this.call.procedure.argument).find((leaf) => `${leaf.key}_s` === key);
    return text && String(this.#given.get(text) ?? '').length;
  }
}

function put(argument: Value, { path, name }: Leaf, content: number | string): void {
  let holder: Value | undefined = argument;
  for (const step of path.slice(0, -1)) holder = isStruct(holder) ? holder[step] : undefined;
  if (!isStruct(holder)) throw new XdrError(`${name} is out of reach`);
  holder[name] = content;
}
