/** What a running Remote Manager makes of an event: a record in a log, and a trap. */
import type { Acms, Target } from './acms.js';
import type { EntityRow } from './entity.js';
import type { FilterTable } from './filters.js';
import { collects } from './load.js';
import { AUDIT_LEVELS, LogFile, type Facility, type Severity } from './log-file.js';
import type { Manager } from './manager.js';
import { Refusal } from './refusal.js';
import { formatTime } from './time.js';
import { SEVERITIES, type TrapKey } from './traps.js';

export type LogName = 'manager' | 'errors';

interface EventHost {
  readonly now: () => number;
  readonly manager: Manager | undefined;
  readonly acms: Acms;
  readonly filters: FilterTable;
}

const MANAGER_PROCESS = 'ACMS$MGMT_SVR';

export class Events {
  /** They are files, so they outlast the Remote Manager. */
  readonly logs: Readonly<Record<LogName, LogFile>>;
  /** Is given the text of each trap, in the form of section 9.14.3. */
  onTrap: ((text: string) => void) | undefined;

  constructor(private readonly node: EventHost) {
    this.logs = { manager: new LogFile(node.now), errors: new LogFile(node.now) };
  }

  /** Says whether the facility's audit level let it into the log. A trap does not depend on that. */
  report(facility: Facility, severity: Severity, text: string): boolean {
    const { manager } = this.node;
    if (!manager) return false;
    const bit = 1 << SEVERITIES.indexOf(severity);
    const level = AUDIT_LEVELS[facility];
    const logged = level === undefined || (manager.tables.parameters.get(level) & bit) !== 0;
    if (logged) this.logs.manager.append({ facility, severity, text });
    this.raise(
      { entity: 'mgr', name: facility.toUpperCase(), parameter: 'event_severity' },
      bit,
      MANAGER_PROCESS,
    );
    return logged;
  }

  processChanged({ kind, application, process_name, record_state }: EntityRow): void {
    if (kind === 'server') return;
    const started = record_state === 'valid';
    const who = `${kind.toUpperCase()} process ${process_name}${application && ` of ${application}`}`;
    if (started) this.report('msg_proc', 'info', `${who} has started`);
    else this.report('procmon', 'warn', `${who} has stopped`);
    this.raise(
      { entity: kind, name: application || process_name, parameter: 'exists' },
      Number(started),
      process_name,
    );
  }

  /** A process meets an error, such as `%SYSTEM-F-EXQUOTA, ...`. Throws a `Refusal` that says why none is logged. */
  reportError(target: Target, text: string): void {
    const { manager, acms, filters } = this.node;
    const row = acms.live(target).row();
    if (!manager) throw new Refusal('FAIL', 'the Remote Manager is not running');
    if (!collects(row, manager.tables.collections, 'error'))
      throw new Refusal('FAIL', 'the process does not collect the error class, so it sends no errors');
    const [, name = '', letter = 'E'] = /^%([\w$]+-([IWEF])-[\w$]+)/.exec(text) ?? [];
    if (filters.rows.some((filter) => filter.name === name)) throw new Refusal('FAIL', `${name} is filtered`);
    row.run.errors++;
    const severity = SEVERITIES.find((word) => word.startsWith(letter.toLowerCase())) ?? 'error';
    this.logs.errors.append({ severity, text });
  }

  reset(name: LogName): void {
    this.logs[name].reset();
    this.report('log', 'info', `A new ${name === 'errors' ? 'error log' : 'log'} file is open`);
  }

  private raise(event: TrapKey, value: number, process: string): void {
    for (const { severity } of this.node.manager?.raise(event, value) ?? []) {
      const fields = [severity.charAt(0), event.entity, process, event.parameter].map((word) =>
        word.toUpperCase(),
      );
      this.onTrap?.([formatTime(this.node.now()), ...fields, value].join(': '));
    }
  }
}
