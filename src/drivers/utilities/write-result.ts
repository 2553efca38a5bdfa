/** What became of a write, from what its command printed. */
import type { CommandResult } from '../../dcl/shell.js';
import { TABLES } from '../../model/catalogue/index.js';
import { fieldOf, type Values } from '../../model/table.js';
import type { Write, WriteResult } from '../../reconcile/port.js';
import { complaintIn, explain, type Complaint } from './complaints.js';
import { qualifierName, utilityFor } from './qualifiers.js';

/** Messages that give no cause, and so do not show that the node left everything as it was. */
const VAGUE = ['FAIL', 'WARN', 'INTERNALERR'];

export function writeResult(write: Write, { output, status }: CommandResult): WriteResult {
  const complaint = complaintIn(output, status);
  if (!complaint.failed) return { kind: 'accepted' };
  const reason = explain(complaint, rightsFor(write));

  const fields = Object.keys(write.values);
  const refused = refusedFields(write, complaint);
  const named = Object.keys(refused).length;

  // WARN is how the Remote Manager says that it took some of the fields.
  if (complaint.idents.includes('WARN')) {
    if (named === 0) return { kind: 'unknown', reason };
    if (named < fields.length) return { kind: 'partial', reason, refused };
  }
  if (complaint.failures.every(({ ident }) => VAGUE.includes(ident))) return { kind: 'unknown', reason };
  // ACMSCFG has no WARN. It can refuse one value and keep the others, and only a read shows whether it did.
  const mayKeepSome = utilityFor(write) === 'ACMSCFG' && write.action === 'set' && !complaint.barsAll;
  return mayKeepSome && fields.length > 1
    ? { kind: 'partial', reason, refused }
    : { kind: 'refused', reason };
}

/** What became of a write whose `parts` were accepted up to `index`, where one had this `result` and the rest were not sent. */
export function splitResult(
  parts: readonly Write[],
  index: number,
  result: Exclude<WriteResult, { kind: 'accepted' }>,
): WriteResult {
  if (parts.length === 1 || (index === 0 && result.kind === 'refused')) return result;
  const reason = `command ${index + 1} of ${parts.length}: ${result.reason}`;
  if (result.kind === 'unknown') return { kind: 'unknown', reason };
  const blamed = (some: readonly Write[], why: string): Values =>
    Object.fromEntries(
      some.flatMap(({ values }) => Object.keys(values).map((field) => [field, why] as const)),
    );
  const refused = {
    ...(result.kind === 'partial' ? result.refused : blamed(parts.slice(index, index + 1), result.reason)),
    ...blamed(parts.slice(index + 1), 'not sent, since an earlier command failed'),
  };
  return { kind: 'partial', reason, refused };
}

/** The fields that a failure message names, each with that message. */
function refusedFields({ table, values }: Write, { failures }: Complaint): Values {
  const entries = Object.keys(values).flatMap((field) => {
    const names = [field.toUpperCase(), qualifierName(table, field)];
    const about = failures.find(({ line }) =>
      line
        .toUpperCase()
        .split(/\W+/)
        .some((word) => names.includes(word)),
    );
    return about === undefined ? [] : [[field, about.line] as const];
  });
  return Object.fromEntries(entries);
}

function rightsFor({ table, values }: Write): string {
  if (['interfaces', 'parameters', 'collections', 'errorFilters'].includes(table)) return 'ACMS$MGMT_WRITE';
  const sysgen = Object.keys(values).some((name) => fieldOf(TABLES[table], name)?.needs === 'sysgen');
  return sysgen ? 'ACMS$MGMT_OPER and ACMS$MGMT_SYSUPD' : 'ACMS$MGMT_OPER';
}
