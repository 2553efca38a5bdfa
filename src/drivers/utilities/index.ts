/** The port, over the node's own utilities: ACMSCFG for its configuration file, ACMSMGR for the rest. */
import { isSuccess } from '../../dcl/messages.js';
import { DclQuotingError } from '../../dcl/quote.js';
import { ShellError } from '../../dcl/shell-error.js';
import { messageOf } from '../../io/errors.js';
import type { AcmsNode } from '../../model/node.js';
import type { Target, Values } from '../../model/table.js';
import type { Driver, Monitor, TableRead, Write, WriteResult } from '../../reconcile/port.js';
import { commandFor, objectionTo, showCommand } from './commands.js';
import { complaintIn } from './complaints.js';
import { UtilityMonitor } from './monitor/monitor.js';
import { utilityFor, type Utility } from './qualifiers.js';
import { readScreen } from './screens/index.js';
import { edgeOf } from './screens/lines.js';
import { UtilitySession, type SessionOptions } from './session.js';
import { partsToSend } from './split.js';
import { splitResult, writeResult } from './write-result.js';

export interface UtilityDrivers {
  readonly acmscfg: Driver;
  readonly acmsmgr: Driver;
  readonly monitor: Monitor;
  /** Logs in ahead of first use. Rejects with a `ShellError`, which names the step that failed. */
  connect(signal: AbortSignal): Promise<void>;
  /** What `WRITE SYS$OUTPUT` prints for a DCL expression, or undefined if it fails. Rejects as `connect` does. */
  evaluate(expression: string, signal: AbortSignal): Promise<string | undefined>;
  close(): Promise<void>;
}

/** Both drivers share one SSH connection and one DCL process, in which their calls take turns. */
export function utilityDrivers(node: AcmsNode, options: SessionOptions): UtilityDrivers {
  const session = new UtilitySession(node, options);
  return {
    acmscfg: new UtilityDriver('ACMSCFG', session),
    acmsmgr: new UtilityDriver('ACMSMGR', session),
    monitor: new UtilityMonitor(session),
    connect: (signal) => session.inTurn(() => session.connect(signal)),
    async evaluate(expression, signal) {
      const { output, status } = await session.inTurn(() =>
        session.run(`WRITE SYS$OUTPUT ${expression}`, signal),
      );
      return isSuccess(status) ? output.trim() : undefined;
    },
    close: () => session.close(),
  };
}

const MISSING_FILE =
  'ACMSCFG asks this when it cannot find its file: define ACMS$MGMT_CONFIG, or run ACMSCFG on the node to create one';

class UtilityDriver implements Driver {
  constructor(
    private readonly utility: Utility,
    private readonly session: UtilitySession,
  ) {}

  read(target: Target, signal: AbortSignal): Promise<TableRead> {
    return this.session.inTurn(() => this.readNow(target, signal));
  }

  objection(write: Write): string | undefined {
    return this.outOfReach(write) ?? objectionTo(write);
  }

  /** A write that needs several commands stops at the first that is not accepted. */
  async write(write: Write, signal: AbortSignal): Promise<WriteResult> {
    const objection = this.objection(write);
    if (objection !== undefined) return { kind: 'refused', reason: objection };
    const parts = partsToSend(write, this.session.roomFor(this.utility));
    for (const [index, part] of parts.entries()) {
      const result = await this.session.inTurn(() => this.send(part, signal));
      if (result.kind !== 'accepted') return splitResult(parts, index, result);
    }
    return { kind: 'accepted' };
  }

  private async readNow(target: Target, signal: AbortSignal): Promise<TableRead> {
    const outside = this.outOfReach(target);
    if (outside !== undefined) return { kind: 'unread', reason: outside };
    try {
      const { read, ran } = await this.show(target, showCommand(target), signal);
      if (read.kind === 'read' || !ran || target.table !== 'collections') return read;
      // The layout of /FULL is not documented. The brief one is, and it has most of the table.
      const brief = await this.show(target, showCommand(target, ''), signal);
      return brief.read.kind === 'read' ? brief.read : read;
    } catch (error) {
      const unreachable = !(error instanceof ShellError) || error.step !== 'command';
      return { kind: 'unread', reason: this.describe(error), unreachable };
    }
  }

  private async send(write: Write, signal: AbortSignal): Promise<WriteResult> {
    try {
      const result = writeResult(write, await this.session.run(commandFor(write), signal));
      if (result.kind === 'accepted') return result;
      const reason = this.session.redact(result.reason);
      if (result.kind !== 'partial') return { ...result, reason };
      return { ...result, reason, refused: this.redactAll(result.refused) };
    } catch (error) {
      const notSent = error instanceof DclQuotingError || (error instanceof ShellError && !error.sent);
      return { kind: notSent ? 'refused' : 'unknown', reason: this.describe(error) };
    }
  }

  /** Values are read before redaction, so a name that happens to equal a password stays itself. */
  private async show(
    target: Target,
    command: string,
    signal: AbortSignal,
  ): Promise<{ read: TableRead; ran: boolean }> {
    const { output: text, status } = await this.session.run(command, signal);
    const uncut = edgeOf(text) === undefined || !(await this.session.cutsLines(signal));
    const read = readScreen(
      { utility: this.utility, table: target.table, text, uncut },
      target.layer,
      status,
    );
    if (read.kind === 'unread') {
      const ran = !complaintIn(text, status).failed;
      return { read: { ...read, reason: this.session.redact(read.reason) }, ran };
    }
    const { unreadFields } = read;
    return { read: unreadFields ? { ...read, unreadFields: this.redactAll(unreadFields) } : read, ran: true };
  }

  private outOfReach(target: Target): string | undefined {
    if (utilityFor(target) === this.utility) return undefined;
    return `${this.utility} does not reach the ${target.layer} layer of ${target.table}`;
  }

  private describe(error: unknown): string {
    const asked = this.utility === 'ACMSCFG' && error instanceof ShellError && error.step === 'question';
    return this.session.redact(asked ? `${error.message}. ${MISSING_FILE}` : messageOf(error));
  }

  private redactAll(reasons: Values): Values {
    return Object.fromEntries(
      Object.entries(reasons).map(([field, text]) => [field, this.session.redact(text)]),
    );
  }
}
