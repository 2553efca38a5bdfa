/** Cuts a write that is too long for one command into writes that each fit. */
import { TABLES } from '../../model/catalogue/index.js';
import { fieldOf, type Values } from '../../model/table.js';
import { instantOf } from '../../model/times.js';
import type { Write } from '../../reconcile/port.js';
import { commandFor } from './commands.js';

/** Older versions of DCL take 1,024 characters in a command. The rest is for /NODE, /USER and indents. */
export const ROOM_WITHOUT_PIPE = 800;

/** The parts to send where PIPE leaves `room`. If one would not fit even so, PIPE is not used and sets no limit. */
export function partsToSend(write: Write, room: number): Write[] {
  const parts = splitWrite(write, room);
  return parts.every((part) => commandFor(part).length <= room)
    ? parts
    : splitWrite(write, ROOM_WITHOUT_PIPE);
}

/**
 * In the order of sending, with commands of at most `room` characters but for fields that cannot be parted.
 * Only the first part of an add is an add: the others set fields of the new row.
 */
export function splitWrite(write: Write, room: number): Write[] {
  if (commandFor(write).length <= room) return [write];
  const parts: Write[] = [];
  let fields: string[] = [];
  const part = (names: readonly string[]): Write => ({
    ...write,
    action: parts.length === 0 ? write.action : 'set',
    values: Object.fromEntries(Object.entries(write.values).filter(([name]) => names.includes(name))),
  });
  for (const group of groupsOf(write)) {
    if (fields.length > 0 && commandFor(part([...fields, ...group])).length > room) {
      parts.push(part(fields));
      fields = [];
    }
    fields.push(...group);
  }
  return [...parts, part(fields)];
}

/** The fields that must share a command, in the order of sending. */
function groupsOf(write: Write): string[][] {
  const { fields, bounds = [] } = TABLES[write.table];
  const names = Object.keys(write.values);
  // SET TRAP resets the qualifiers that it is not given, and SET COLLECTION may do so with the location.
  if (write.table === 'traps' || names.includes('storage.location')) return [names];
  const companions = fields.flatMap(({ name, sendWith }) => (sendWith ? [[name, sendWith.field]] : []));
  const ties = [bounds.flat(), ...companions];
  const groups = new Map<readonly string[] | string, string[]>();
  for (const name of names) {
    const tie = ties.find((each) => each.includes(name)) ?? name;
    groups.set(tie, [...(groups.get(tie) ?? []), name]);
  }
  const place = (group: readonly string[]): number => group.reduce((sum, name) => sum + turn(write, name), 0);
  return [...groups.values()].sort((a, b) => place(a) - place(b));
}

/**
 * Snapshots are switched off first and on last, so that none is written under half of the new settings. That
 * also keeps "off" in an add, where it is no error. A node checks each snapshot time against the other, so an end
 * that moves later goes before the begin, and any other after it. What cuts off our access goes last.
 */
function turn({ table, values, before }: Write, name: string): number {
  const field = fieldOf(TABLES[table], name);
  if (field?.sendWith !== undefined) return values[name] === field.sendWith.when ? 2 : -2;
  if (name === 'storage.end') return endOf(values) > endOf(before) ? -1 : 1;
  return field?.cutsAccessAt === values[name] ? 2 : 0;
}

function endOf(values: Values): number {
  return instantOf(values['storage.end'] ?? '') ?? Infinity;
}
