/** What runs on a node, and its logs, from the ACMSMGR screens that HP's guide prints. */
import { isSuccess } from '../../../dcl/messages.js';
import { qualifier } from '../../../dcl/quote.js';
import { ShellError } from '../../../dcl/shell-error.js';
import { messageOf } from '../../../io/errors.js';
import type { Entity } from '../../../model/figures/catalogue.js';
import { canonicalTime } from '../../../model/times.js';
import type { LogPage, LogQuery, Monitor, ProcessesRead, Unread } from '../../../reconcile/port.js';
import { printable } from '../../../text/printable.js';
import { complaintIn, explain, type Complaint } from '../complaints.js';
import { edgeOf, ScreenError, type Screen } from '../screens/lines.js';
import type { UtilitySession } from '../session.js';
import { pidOfQti, readApplications, readQti, readServers } from './brief-screens.js';
import { readFullScreen } from './full-screens.js';
import { readLogScreen, withoutRecords } from './log-screen.js';

/** /ALL adds the processes that have stopped. */
const COMMANDS: Readonly<Record<Entity, string>> = {
  acc: 'ACMSMGR SHOW ACC/FULL',
  tsc: 'ACMSMGR SHOW TSC/FULL/ALL',
  qti: 'ACMSMGR SHOW QTI/RUNTIME/ALL',
  exc: 'ACMSMGR SHOW EXC/ID/ALL',
  server: 'ACMSMGR SHOW SERVER/RUNTIME',
};

const NO_ROWS = ['NODATA', 'NOT_VALID', 'NOMORE_DATA'];
const OLD_ROWS = ['OLDDATA', 'INACTDATA'];

type Shown = Pick<Screen, 'text' | 'uncut'> & { readonly status: number };

export class UtilityMonitor implements Monitor {
  constructor(private readonly session: UtilitySession) {}

  processes(entity: Entity, signal: AbortSignal): Promise<ProcessesRead> {
    const command = COMMANDS[entity];
    return this.#attempt(command, async (): Promise<ProcessesRead> => {
      const screen = await this.#show(command, signal);
      const complaint = complaintIn(screen.text, screen.status);
      if (says(complaint, ['NOT_MAPPED'])) return { kind: 'acmsDown' };
      if (isFailure(complaint)) return this.#refusal(command, complaint);
      if (says(complaint, NO_ROWS) && !/^ *---/m.test(screen.text)) return { kind: 'read', processes: [] };
      const old = says(complaint, OLD_ROWS);
      if (entity === 'acc' || entity === 'tsc')
        return { kind: 'read', ...readFullScreen(entity, screen, old) };
      const processes = { qti: readQti, exc: readApplications, server: readServers }[entity](screen, old);
      if (entity !== 'qti' || processes.every(({ state }) => state === 'stopped'))
        return { kind: 'read', processes };
      const pid = pidOfQti((await this.#show('ACMSMGR SHOW PROCESS', signal)).text);
      return {
        kind: 'read',
        processes: processes.map(({ figures, ...qti }) => ({ ...qti, ...(pid && { pid }), figures })),
      };
    });
  }

  /** ACMSMGR does the paging, so one page holds all. */
  async logPage({ log, since }: LogQuery, signal: AbortSignal): Promise<LogPage | Unread> {
    const command = `ACMSMGR SHOW ${log === 'errors' ? 'ERROR' : 'LOG'}`;
    const page = await this.#attempt(command, async (): Promise<LogPage | Unread> => {
      const screen = await this.#show(
        command + qualifier('SINCE', since.trim().toUpperCase().replace(' ', ':')),
        signal,
      );
      const complaint = complaintIn(withoutRecords(screen.text), screen.status);
      if (isFailure(complaint)) return this.#refusal(command, complaint);
      const records = readLogScreen(screen, says(complaint, NO_ROWS));
      return {
        kind: 'read',
        records: records.map((one) => ({ ...one, text: this.session.redact(one.text) })),
        more: false,
      };
    });
    const tooLong =
      page.kind === 'unread' && /SHOW \w+\/SINCE.* (printed more than|did not finish)/.test(page.reason);
    return tooLong ? { ...page, reason: `${page.reason}; if the log is long, give a later --since` } : page;
  }

  async clock(signal: AbortSignal): Promise<string | Unread> {
    return this.#attempt('F$TIME()', async () => {
      const { output, status } = await this.session.run('WRITE SYS$OUTPUT F$TIME()', signal);
      const time = isSuccess(status) ? canonicalTime(output) : undefined;
      if (time === undefined) throw new ScreenError('it shows no time');
      return time;
    });
  }

  async #show(command: string, signal: AbortSignal): Promise<Shown> {
    const { output: text, status } = await this.session.run(command, signal);
    return { text, status, uncut: edgeOf(text) === undefined || !(await this.session.cutsLines(signal)) };
  }

  #attempt<T>(command: string, read: () => Promise<T>): Promise<T | Unread> {
    return this.session.inTurn(read).catch((error: unknown) => {
      if (error instanceof ScreenError)
        return this.#unread(`the screen of ${command} cannot be read: ${error.message}`, false);
      return this.#unread(messageOf(error), !(error instanceof ShellError) || error.step !== 'command');
    });
  }

  #refusal(command: string, complaint: Complaint): Unread {
    return this.#unread(`${command} failed: ${explain(complaint, 'ACMS$MGMT_READ')}`, complaint.barsAll);
  }

  #unread(reason: string, unreachable: boolean): Unread {
    return { kind: 'unread', reason: printable(this.session.redact(reason)), unreachable };
  }
}

function says({ idents }: Complaint, any: readonly string[]): boolean {
  return any.some((ident) => idents.includes(ident));
}

/** To have no rows, or stale ones, is an answer. */
function isFailure(complaint: Complaint): boolean {
  const answers = [...NO_ROWS, ...OLD_ROWS];
  const excused =
    says(complaint, answers) &&
    complaint.failures.every(({ ident }) => [...answers, 'FAIL', 'WARN'].includes(ident));
  return complaint.failed && !excused;
}
