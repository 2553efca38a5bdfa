/** What a reply says became of a write. */
import { TABLES } from '../../model/catalogue/index.js';
import type { Column } from '../../model/table.js';
import { integerOf, textOf, type Value, valueAt } from '../../oncrpc/index.js';
import type { Write, WriteResult } from '../../reconcile/port.js';
import { printable } from '../../text/printable.js';
import type { BoundCall } from './binding.js';
import { openReply, type Reply } from './reply.js';
import { BREAKS_OFF, describeStatus, type Status } from './statuses.js';
import { CALLS, PLUMBING, wireName } from './vocabulary.js';

/** Lines of `cmd_output` that are passed on. */
const MAX_OUTPUT_LINES = 20;

type Refusal = [column: string, status: Status];

export function outcomeOf(call: BoundCall, write: Write, value: Value): WriteResult {
  const reply = openReply(call, value);
  const { name = '' } = reply.status;
  const { right } = CALLS[write.table];
  const withOutput = (reason: string): string => [reason, ...outputOf(call, reply)].join('; ');
  if (name !== 'SUCCESS' && name !== 'WARN') {
    const reason = withOutput(describeStatus(reply.status, right));
    return { kind: BREAKS_OFF.includes(name) ? 'unknown' : 'refused', reason };
  }
  const { keys, fields } = TABLES[write.table];
  const sent = fields.filter((field) => field.name in write.values);
  // A field that the node did not look at may hold anything. Only after a warning must a sent one hold a status.
  const named = ([, status]: Refusal): boolean => status.name !== undefined;
  const worded = ([field, status]: Refusal): [string, string] => [field, describeStatus(status, right)];
  const badKeys = refusalsOf(call, reply, write, name === 'WARN' ? keys : [])
    .filter(named)
    .map(worded);
  const badFields = refusalsOf(call, reply, write, sent)
    .filter((refusal) => name === 'WARN' || named(refusal))
    .map(worded);
  if (badKeys.length + badFields.length === 0) {
    if (name === 'SUCCESS') return { kind: 'accepted' };
    return {
      kind: 'unknown',
      reason: withOutput('the node gave a warning, and did not say for which field'),
    };
  }
  const listed = [...badKeys, ...badFields].map(([field, why]) => `${field}: ${why}`).join('; ');
  const reason = withOutput(
    badKeys.length > 0 && write.action === 'set' ? `no such row (${listed})` : listed,
  );
  // A row with a bad field is not added.
  const nothingTaken =
    badKeys.length > 0 || (write.action === 'add' ? name === 'WARN' : badFields.length === sent.length);
  return nothingTaken
    ? { kind: 'refused', reason }
    : { kind: 'partial', reason, refused: Object.fromEntries(badFields) };
}

function refusalsOf(call: BoundCall, { data }: Reply, write: Write, columns: readonly Column[]): Refusal[] {
  if (!data) return [];
  return columns.flatMap((column) => {
    const leaf = call.find(data.type, wireName(write.table, column));
    const code = leaf && integerOf(valueAt(data.value, leaf));
    const status = code === undefined ? undefined : call.protocol.status(code);
    if (!status || status.name === 'SUCCESS' || status.name === 'INFO') return [];
    return [[column.name, status]];
  });
}

/** The node's own messages, from the commands that it ran. */
export function outputOf(call: BoundCall, { data }: Reply): string[] {
  const output = data && call.find(data.type, PLUMBING.output);
  if (!data || output?.type.kind !== 'list') return [];
  const lines = valueAt(data.value, output);
  const text = call.find(output.type.element, PLUMBING.outputLine);
  if (!text || !Array.isArray(lines)) return [];
  return lines
    .slice(0, MAX_OUTPUT_LINES)
    .map((line) => printable((textOf(valueAt(line, text)) ?? '').trim()))
    .filter((line) => line !== '');
}
