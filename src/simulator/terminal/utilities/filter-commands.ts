import { physicalLines } from '../../../dcl/syntax/procedure.js';
import type { Message, Session } from '../../node/index.js';
import type { DclProcess } from '../dcl/process.js';
import { Complaint } from './complaint.js';
import { missing, type Qualifiers } from './qualifiers.js';

const HEADER = '%%ACMS Filter File V1.00';

/** ADD, DELETE and SAVE FILTER. */
export function editFilters(
  session: Session,
  verb: string,
  qualifiers: Qualifiers,
  process: DclProcess,
): void {
  const file = qualifiers.text('FILE');
  if (verb === 'SAVE') {
    const codes = session.filters().map(({ code }) => `%x${code.toString(16).toUpperCase()}`);
    process.machine.writeFile(process.fileName(file ?? missing('FILE')), [HEADER, ...codes, ''].join('\n'));
  } else if (file !== undefined) {
    for (const message of messagesIn(process.readFile(file))) session.addFilter(message);
  } else {
    const message = qualifiers.integer('CODE') ?? qualifiers.text('NAME') ?? missing('CODE or /NAME');
    if (verb === 'ADD') session.addFilter(message);
    else session.deleteFilter(message);
  }
}

function messagesIn(text: string): Message[] {
  const [header, ...lines] = physicalLines(text).map((line) => line.trim());
  if (header !== HEADER) throw new Complaint('NOTFILTERFILE', `the file does not start with ${HEADER}`);
  return lines
    .filter((line) => line !== '')
    .map((line) => (/^(%X[\dA-F]+|\d+)$/i.test(line) ? Number(line.replace('%', '0')) : line));
}
