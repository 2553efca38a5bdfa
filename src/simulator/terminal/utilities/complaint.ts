import { DclSyntaxError } from '../../../dcl/syntax/command.js';
import { UnknownWordError } from '../../../dcl/syntax/utility-commands.js';
import { REASONS, Refusal, type WriteResult } from '../../node/index.js';
import { Condition, SEVERITY_LETTERS } from '../dcl/conditions.js';

/** Why a utility gives up. The identifiers are those of the guide's appendix C; the words are ours. */
export class Complaint extends Error {
  constructor(
    readonly identifier: string,
    message: string,
    readonly severity: 'W' | 'E' = 'E',
  ) {
    super(message);
  }
}

const UNKNOWN_WORDS = { verb: 'UNKCMD', object: 'UNKCMDOBJ', qualifier: 'WRONGQUAL' };

/** The guide gives no numbers for its messages, so all have this one. */
const FACILITY_AND_NUMBER = 0x0ac58008;

/** Rethrows what is not a failure of the command. */
export function complaintAbout(error: unknown): Complaint {
  if (error instanceof Complaint) return error;
  if (error instanceof Refusal) return new Complaint(error.reason, error.message);
  if (error instanceof UnknownWordError) return new Complaint(UNKNOWN_WORDS[error.role], error.message);
  if (error instanceof DclSyntaxError) return new Complaint('BADVALUE', error.message);
  throw error;
}

export function conditionOf({ identifier, message, severity }: Complaint): Condition {
  const status = FACILITY_AND_NUMBER | SEVERITY_LETTERS.indexOf(severity);
  return new Condition(status, `%ACMSMGMT-${severity}-${identifier}, ${message}`);
}

export function refusedFields({ refused }: WriteResult): Complaint[] {
  return Object.entries(refused).map(
    ([field, reason]) => new Complaint(reason, `${field}: ${REASONS[reason]}`),
  );
}
