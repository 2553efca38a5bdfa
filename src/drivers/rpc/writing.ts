/** Turns one write into one call. */
import { TABLES } from '../../model/catalogue/index.js';
import { fieldOf, type Values } from '../../model/table.js';
import type { Value } from '../../oncrpc/index.js';
import type { Write } from '../../reconcile/port.js';
import { BindError, type BoundCall, type Protocol } from './binding.js';
import { keywordValue, wireValue } from './columns.js';
import { bindReply } from './reply.js';
import { Request } from './request.js';
import { CALLS, INTERFACES, LAYER_SWITCH, PLUMBING, type Spellings, STATES, wireName } from './vocabulary.js';

/** In a trap, -1 is a real value. */
const LEAVE_TRAP_FIELD_ALONE = -2;
/** Stands in a filter's code when its name is meant. */
const FILTER_BY_NAME = -2;

/** Fields that an add must carry, as the guide gives no way to leave them to the node. */
const REQUIRED_ON_ADD: Readonly<Record<string, readonly string[]>> = {
  collections: ['state'],
  traps: ['min', 'max', 'severity'],
};

export interface PreparedWrite {
  readonly call: BoundCall;
  readonly argument: Value;
}

/** Throws a BindError if the call would not say exactly what the write means. */
export function prepareWrite(callOf: (names: Spellings) => BoundCall, write: Write): PreparedWrite {
  const { table, layer, action } = write;
  const { writes, process } = CALLS[table];
  const names = writes[action];
  if (!names || (layer === 'stored' && !process?.switches.includes(LAYER_SWITCH.stored))) {
    throw new BindError(`RPC cannot ${action} ${layer} ${table}`);
  }
  const call = callOf(names);
  bindReply(call);
  const request = new Request(call, table === 'traps' && action === 'set' ? LEAVE_TRAP_FIELD_ALONE : -1);
  if (table === 'interfaces') fillInterface(request, call.protocol, write.values);
  else if (table === 'errorFilters') fillFilter(request, call.protocol, write);
  else {
    fillKeys(request, call.protocol, write);
    fillFields(request, call.protocol, write);
    if (process) fillSwitches(request, write, process.switches);
  }
  return { call, argument: request.finish() };
}

function fillInterface(request: Request, protocol: Protocol, values: Values): void {
  const [change, other] = Object.entries(values);
  if (!change || other) throw new BindError('RPC sets one interface in a call');
  request.set(PLUMBING.interfaceType, keywordValue(protocol, INTERFACES, change[0]));
  request.set(PLUMBING.interfaceState, keywordValue(protocol, STATES, change[1]));
}

function fillFilter(request: Request, protocol: Protocol, { id }: Write): void {
  for (const column of TABLES.errorFilters.keys) {
    const names = wireName('errorFilters', column);
    if (column.name === 'name') {
      if (id.code === undefined) request.set(names, keyText(id, 'name'));
    } else if (id.code === undefined) request.set(names, FILTER_BY_NAME);
    else {
      const code = wireValue(protocol, column, id.code);
      if (code === FILTER_BY_NAME >>> 0) throw new BindError(`RPC reads the code ${id.code} as "no code"`);
      request.set(names, code);
    }
  }
}

function keyText(id: Values, name: string): string {
  const text = id[name];
  if (!text) throw new BindError(`the row has no ${name}`);
  return text;
}

function fillKeys(request: Request, protocol: Protocol, { table, id }: Write): void {
  for (const column of TABLES[table].keys) {
    const text = keyText(id, column.name);
    if (TABLES[table].rows === 'running' && /[*!%]/.test(text)) {
      throw new BindError(`${JSON.stringify(text)} would match more than one application or server`);
    }
    request.set(wireName(table, column), wireValue(protocol, column, text));
  }
}

function fillFields(request: Request, protocol: Protocol, { table, action, values }: Write): void {
  const required = action === 'add' ? (REQUIRED_ON_ADD[table] ?? []) : [];
  for (const name of new Set([...Object.keys(values), ...required])) {
    const field = fieldOf(TABLES[table], name);
    const text = values[name] ?? field?.default;
    if (!field || text === undefined) throw new BindError(`${table} has no field ${name}`);
    const value = wireValue(protocol, field, text);
    const least = table === 'traps' ? LEAVE_TRAP_FIELD_ALONE + 1 : 0;
    if (typeof value === 'number' && (value < least || value > 2 ** 31 - 1)) {
      throw new BindError(`RPC cannot set ${name} to ${text}: the node would take that for "leave it alone"`);
    }
    request.set(wireName(table, field), value);
  }
}

/** Exactly one switch is on. */
function fillSwitches(request: Request, { layer, table }: Write, required: readonly string[]): void {
  const on = LAYER_SWITCH[layer];
  if (required.length > 0 && !required.includes(on)) throw new BindError(`RPC cannot set ${layer} ${table}`);
  for (const name of Object.values(LAYER_SWITCH)) {
    if (required.includes(name) || request.has([name])) request.set([name], Number(name === on));
  }
}
