/** SHOW LOG and SHOW ERROR. */
import { isFacility, logMessage, SEVERITIES, type LogName, type Session } from '../../node/index.js';
import { Complaint } from './complaint.js';
import type { Qualifiers } from './qualifiers.js';

export function logScreen(name: LogName, session: Session, node: string, qualifiers: Qualifiers): string[] {
  const facility = qualifiers.text('FACILITY')?.toLowerCase();
  if (facility !== undefined && !isFacility(facility))
    throw new Complaint('BADVALUE', `/FACILITY cannot take the value ${facility}`);
  if (qualifiers.has('FILENAME')) throw new Complaint('FAIL', 'the simulator keeps only the open log');
  const severity = qualifiers.keyword('SEVERITY', SEVERITIES);
  const records = session.logRecords(name, {
    since: session.timeOf(qualifiers.text('SINCE')),
    before: session.timeOf(qualifiers.text('BEFORE')),
    facility,
    severities: severity && [severity],
  });
  const margin = node.toLowerCase().padEnd(8);
  const lines = records.flatMap((record) =>
    logMessage(record)
      .split('\n')
      .map((line, index) =>
        index === 0
          ? `${margin} ${name === 'errors' ? ': ' : ''}${line}`
          : `${' '.repeat(margin.length)} : ${line}`,
      ),
  );
  return [`${'Node'.padEnd(margin.length)} Message`, ...lines];
}
