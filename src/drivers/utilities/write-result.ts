/** What became of a write, from what its command printed. */
import type { CommandResult } from '../../dcl/shell.js';
import { TABLES } from '../../model/catalogue/index.js';
import { fieldOf } from '../../model/table.js';
import type { Write, WriteResult } from '../../reconcile/port.js';
import { complaintIn, explain } from './complaints.js';
import { qualifierName } from './qualifiers.js';

/** Messages that give no cause, and so do not show that the node left everything as it was. */
const VAGUE = ['FAIL', 'WARN', 'INTERNALERR'];

export function writeResult(write: Write, { output, status }: CommandResult): WriteResult {
  const complaint = complaintIn(output, status);
  if (!complaint.failed) return { kind: 'accepted' };
  const reason = explain(complaint, rightsFor(write));

  // WARN is how the Remote Manager says that it took some of the fields.
  if (complaint.idents.includes('WARN')) {
    const fields = Object.keys(write.values);
    const refused = fields.flatMap((field) => {
      const names = [field.toUpperCase(), qualifierName(write.table, field)];
      const about = complaint.failures.find(({ line }) =>
        line
          .toUpperCase()
          .split(/\W+/)
          .some((word) => names.includes(word)),
      );
      return about === undefined ? [] : [[field, about.line] as const];
    });
    if (refused.length === 0) return { kind: 'unknown', reason };
    if (refused.length < fields.length)
      return { kind: 'partial', reason, refused: Object.fromEntries(refused) };
  }
  const hasCause = complaint.failures.some(({ ident }) => !VAGUE.includes(ident));
  return { kind: hasCause ? 'refused' : 'unknown', reason };
}

function rightsFor({ table, values }: Write): string {
  if (['interfaces', 'parameters', 'collections', 'errorFilters'].includes(table)) return 'ACMS$MGMT_WRITE';
  const sysgen = Object.keys(values).some((name) => fieldOf(TABLES[table], name)?.needs === 'sysgen');
  return sysgen ? 'ACMS$MGMT_OPER and ACMS$MGMT_SYSUPD' : 'ACMS$MGMT_OPER';
}
