/** What a utility's messages and status mean, and what to do about them. */
import { formatStatus, isSuccess, parseMessage, type VmsMessage } from '../../dcl/messages.js';
import { edgeOf } from './screens/lines.js';

export interface Complaint {
  /** A failure message counts even under a good status, and a bad status even with no message. */
  readonly failed: boolean;
  readonly failures: readonly VmsMessage[];
  /** Of every message, whatever its severity. */
  readonly idents: readonly string[];
  /** The utility's other commands would fail in the same way. */
  readonly barsAll: boolean;
  readonly status: number;
}

const NO_MANAGER = 'check that the Remote Manager runs with RPC enabled, and spec.ssh.acmsmgr.node';
const NO_PROXY =
  'give the SSH user an ACMS proxy from the node itself, or set spec.ssh.acmsmgr.access: login';
const BAD_LOGIN = "check spec.ssh.acmsmgr.username and the secret's acmsmgr-password or password";

/** Failures that no command of the utility would escape. */
const BARRIERS = new Map([
  ['IVVERB', 'SYS$STARTUP:ACMS$MGMT_ENV.COM did not define the utility; check that ACMS is installed'],
  ['NOCLNT_ATTACH', NO_MANAGER],
  ['NOCLIENTS', NO_MANAGER],
  ['NOPROXY', NO_PROXY],
  ['PROXY_FAILED', NO_PROXY],
  ['NOCREDS', 'the account defines ACMS$MGMT_USER; deassign it, or set spec.ssh.acmsmgr.access: login'],
  ['PWDFAIL', BAD_LOGIN],
  ['LOGIN_FAIL', BAD_LOGIN],
  ['2MANY_USERS', "wait for another client to leave, or raise the Remote Manager's max_logins"],
  ['NOFILE', 'check that the SSH user can read and write the file that ACMS$MGMT_CONFIG names'],
]);

const ADVICE = new Map([
  ['NOT_MAPPED', 'ACMS is not running; start it with ACMS/START SYSTEM'],
  ['TABLE_FULL', 'delete a collection, or raise total_entity_slots and restart ACMS'],
  ['XLATE_FAILED', 'check the name of the message, or declare the filter by its code'],
]);

const MAX_MESSAGES_SHOWN = 12;

export function complaintIn(output: string, status: number): Complaint {
  const messages = wholeMessages(output);
  const failures = messages.filter(({ failure }) => failure);
  return {
    failed: failures.length > 0 || !isSuccess(status),
    failures,
    idents: messages.map(({ ident }) => ident),
    barsAll: failures.some(({ ident }) => BARRIERS.has(ident)),
    status,
  };
}

/** The node's own words, then the cure. `right` is the rights identifier that the command needs. */
export function explain({ failures, idents, status }: Complaint, right: string): string {
  const lines = failures.slice(0, MAX_MESSAGES_SHOWN).map(({ line }) => line);
  const said = lines.length > 0 ? lines.join(' ') : `status ${formatStatus(status)}`;
  const advice = idents.some((ident) => ident === 'NORIGHT' || ident === 'SECCHKFAIL')
    ? `grant the account ${right} in AUTHORIZE`
    : idents.map((ident) => BARRIERS.get(ident) ?? ADVICE.get(ident)).find(Boolean);
  return advice === undefined ? said : `${said}; ${advice}`;
}

/** A message that the terminal wrapped is joined again. */
function wholeMessages(output: string): VmsMessage[] {
  if (!/^ *[%-][A-Z]/m.test(output)) return [];
  const edge = edgeOf(output);
  const lines = output.split('\n');
  return lines.flatMap((line, index) => {
    const message = parseMessage(line);
    if (message === undefined) return [];
    let text = line;
    for (
      let at = index + 1;
      lines[at - 1]?.length === edge && parseMessage(lines[at] ?? '') === undefined;
      at++
    ) {
      if (at >= lines.length) break;
      text += lines[at] ?? '';
    }
    return { ...message, line: text.trim() };
  });
}
