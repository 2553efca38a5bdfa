/** SHOW LOG and SHOW ERROR (sections 11.30 and 11.35). A record starts with the node's name and a time. */
import { parseRecord, type LogRecord } from '../../../model/log-records.js';
import { logicalLines, notUnderstood, ScreenError, type Screen } from '../screens/lines.js';

const RECORD_START = /^ *[\w$.-]+ +(?:: +)?(?=\d{1,2}-[A-Z]{3}-\d{4} \d\d:\d\d:\d\d\.\d\d *:)/i;
const HEADING = /^ *Node +Message *$/m;
/** The utility's own message. Any other is part of a record. */
const OWN_MESSAGE = /^%ACMSMGMT-[SIWEF]-/;

/** What the utility said for itself: a record can quote a failure, and is none. */
export function withoutRecords(text: string): string {
  const lines = text.split('\n');
  const first = lines.findIndex((line) => RECORD_START.test(line));
  return lines.filter((line, index) => first < 0 || index < first || OWN_MESSAGE.test(line)).join('\n');
}

/** `empty` says that the utility has no records to show, and so may have left out the heading. */
export function readLogScreen(screen: Pick<Screen, 'text' | 'uncut'>, empty: boolean): LogRecord[] {
  const heading = HEADING.exec(screen.text);
  if (!heading && empty) return [];
  if (!heading) throw new ScreenError("the log's heading is not there");
  const lines = logicalLines(screen, (line) => RECORD_START.test(line));
  const messages: string[] = [];
  for (const line of lines.slice(lines.findIndex(({ text }) => HEADING.test(text)) + 1)) {
    const text = line.text.trimEnd() + (line.atEdge && !screen.uncut ? '...' : '');
    if (OWN_MESSAGE.test(text) || (messages.length === 0 && /^[- ]+$/.test(text))) continue;
    if (RECORD_START.test(text)) messages.push(text.replace(RECORD_START, ''));
    else if (messages.length === 0) throw notUnderstood(line);
    // A further message of an error has a colon before it. Any other line is the rest of the one above.
    else
      messages.push(
        `${messages.pop() ?? ''}${text.trim().replace(/^(: *)?/, (colon) => (colon ? '\n' : ' '))}`,
      );
  }
  return numbered(messages);
}

/** The screen leaves out the count that tells the records of one time apart. */
function numbered(messages: readonly string[]): LogRecord[] {
  const seen = new Map<number, number>();
  return messages.map((text) => {
    const record = parseRecord(text, 0);
    if (!record) throw notUnderstood({ text, atEdge: false });
    const duplicate = seen.get(record.time) ?? 0;
    seen.set(record.time, duplicate + 1);
    return { ...record, duplicate };
  });
}
