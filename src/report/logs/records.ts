/** Log records for a terminal and for programs. Whatever a record holds, it stays text. */
import type { Severity } from '../../model/log-records.js';
import { displayName } from '../../model/node.js';
import { printable } from '../../text/printable.js';
import type { Hue, Style } from '../formats/colors.js';
import { escapeSteering } from '../formats/json.js';
import { structured } from '../formats/structured.js';
import { indent, messageLines } from '../formats/terminal.js';
import type { NodeRecord } from './merge.js';

const HUES: Readonly<Record<Severity, Hue>> = { info: 'dim', warn: 'yellow', error: 'red', fatal: 'magenta' };

/** ISO 8601 with no zone, to the hundredth of a second. */
function localTime({ record }: NodeRecord): string {
  return new Date(record.time).toISOString().slice(0, 22);
}

/** A record is not wrapped, so that `grep` finds it whole. Its further lines are indented, so that none can pose as a record. */
export function recordsText(records: readonly NodeRecord[], nodeWidth: number, style: Style): string {
  const lines = records.flatMap((each) => {
    const { severity, facility = '-', text } = each.record;
    const [first = '', ...rest] = messageLines(text);
    const cells = [
      localTime(each).replace('T', ' '),
      style.bold(printable(displayName(each.node)).padEnd(nodeWidth)),
      style[HUES[severity ?? 'info']]((severity ?? '-').padEnd(5)),
      printable(facility).padEnd(8),
      first,
    ];
    return [cells.join(' ').trimEnd(), ...indent(rest, 4)];
  });
  return lines.join('\n');
}

export function recordData(each: NodeRecord): object {
  const { severity, facility, text } = each.record;
  return {
    localTime: localTime(each),
    node: each.node.name,
    namespace: each.node.namespace,
    severity,
    facility,
    text,
  };
}

/** For output that has no end: a line of JSON, or a YAML document, for each record. */
export function recordStream(records: readonly NodeRecord[], format: 'json' | 'yaml'): string {
  const document = (data: object): string =>
    format === 'json' ? `${escapeSteering(JSON.stringify(data))}\n` : `---\n${structured(data, format)}`;
  return records.map((each) => document(recordData(each))).join('');
}
