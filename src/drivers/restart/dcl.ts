/** A stop or a start as an ACMSMGR command, and the site's own procedures. */
import { isSuccess } from '../../dcl/messages.js';
import { DclQuotingError, qualifier, quote } from '../../dcl/quote.js';
import { ShellError } from '../../dcl/shell-error.js';
import { messageOf } from '../../io/errors.js';
import type { Answer, Call, Procedure, Restarter } from '../../reconcile/restart/port.js';
import { printable } from '../../text/printable.js';
import { complaintIn, explain } from '../utilities/complaints.js';
import type { UtilitySession } from '../utilities/session.js';

const OBJECTS = { tsc: 'TERMINALS', qti: 'QTI', application: 'EXC' } as const;
const MAX_PARAMETERS = 8;
/** Of a procedure's messages, the last say why it ended. */
const LAST_FAILURES = 5;

export function acmsmgrCalls(session: UtilitySession): Pick<Restarter, 'objection' | 'send' | 'close'> {
  return {
    objection: (call) => unquotable(() => commandFor(call)),
    async send(call, signal) {
      try {
        const { output, status } = await session.run(commandFor(call), signal);
        const complaint = complaintIn(output, status);
        if (!complaint.failed) return { kind: 'accepted' };
        // A manager that cannot be reached may have been lost in the middle of the call.
        const barred = complaint.idents.some((ident) =>
          /^(NORIGHT|NOPROXY|PROXY_FAILED|2MANY_USERS)$/.test(ident),
        );
        return {
          kind: barred ? 'refused' : 'unknown',
          reason: shown(session, explain(complaint, 'ACMS$MGMT_OPER')),
        };
      } catch (error) {
        return failure(session, error);
      }
    },
    close: () => session.close(),
  };
}

export async function inspectProcedure(
  session: UtilitySession,
  procedure: Procedure,
  signal: AbortSignal,
): Promise<string | undefined> {
  const { file, parameters } = procedure;
  if (parameters.length > MAX_PARAMETERS)
    return `the names of the applications do not fit in the parameters of ${file}`;
  try {
    const search = `WRITE SYS$OUTPUT F$SEARCH(F$PARSE(${quote(file)},".COM"))`;
    const { output, status } = await session.run(search, signal);
    if (isSuccess(status) && output.trim() !== '') return unquotable(() => invocationOf(procedure));
    return `the node has no procedure ${file}; check spec.restart`;
  } catch (error) {
    return shown(session, messageOf(error));
  }
}

/** Only its status counts: a procedure may well show a warning that it has dealt with. */
export async function runProcedure(
  session: UtilitySession,
  procedure: Procedure,
  limitMs: number,
  signal: AbortSignal,
): Promise<Answer> {
  try {
    const { output, status } = await session.runProcedure(invocationOf(procedure), limitMs, signal);
    if (isSuccess(status)) return { kind: 'accepted' };
    const complaint = complaintIn(output, status);
    const said = explain(
      { ...complaint, failures: complaint.failures.slice(-LAST_FAILURES) },
      'ACMS$MGMT_OPER',
    );
    return { kind: 'unknown', reason: shown(session, `${procedure.file} failed: ${said}`) };
  } catch (error) {
    return failure(session, error);
  }
}

/** The guide gives /CANCEL only to the stop of an application. */
function commandFor({ action, subsystem, cancel }: Call): string {
  const command = `ACMSMGR ${action.toUpperCase()} ${OBJECTS[subsystem.kind]}`;
  if (subsystem.kind !== 'application') return command;
  return command + qualifier('APPLICATION', subsystem.name) + (action === 'stop' && cancel ? '/CANCEL' : '');
}

function invocationOf({ file, parameters }: Procedure): string {
  return [`@${file}`, ...parameters.map(quote)].join(' ');
}

function unquotable(write: () => string): string | undefined {
  try {
    write();
    return undefined;
  } catch (error) {
    return messageOf(error);
  }
}

function failure(session: UtilitySession, error: unknown): Exclude<Answer, { kind: 'accepted' }> {
  const notSent = error instanceof DclQuotingError || (error instanceof ShellError && !error.sent);
  return { kind: notSent ? 'refused' : 'unknown', reason: shown(session, messageOf(error)) };
}

function shown(session: UtilitySession, text: string): string {
  return printable(session.redact(text));
}
