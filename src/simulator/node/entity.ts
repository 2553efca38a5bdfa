import { FIGURES } from './figures.js';
import { accepted, Refusal, type WriteResult } from './refusal.js';
import type { Run } from './run.js';
import { SETTINGS, type EntityKind, type SettingRule, type Value, type Values } from './settings.js';

/** One row of the ACC, TSC, QTI, CP, EXC or server table. */
export interface EntityRow {
  readonly kind: EntityKind;
  /** The application's name for `exc` and `server`; otherwise empty. */
  readonly application: string;
  /** The server's name for `server`; otherwise empty. */
  readonly server: string;
  readonly record_state: 'valid' | 'inactive';
  readonly process_name: string;
  /** The account that the process runs, or ran, under. */
  readonly user_name: string;
  readonly pid: number;
  readonly run: Run;
  readonly active: Values;
  /** For `build` settings, what the next start brings back. */
  readonly stored: Values;
}

/** Only what differs from the initial values. */
export type File = Map<string, Value>;
export type Disk = Readonly<Record<'acmsgen' | 'sysuaf' | 'sysgen', File>>;

export interface EntityIdentity {
  readonly kind: EntityKind;
  readonly application?: string;
  readonly server?: string;
  /** The account that the next start will use. Its SYSUAF record holds the stored quotas. */
  readonly account: () => string;
}

/** A working set is whole pages of 16 pagelets, as on the screen in section 11.42. */
function granted(name: string, stored: Value): Value {
  return /^ws(default|quota|extent)$/.test(name) ? Math.ceil(Number(stored) / 16) * 16 : stored;
}

/** An ACMS process or server type, with the values it runs on and the way to those on disk. */
export class Entity {
  state: 'never-started' | 'running' | 'stopped' = 'never-started';
  active: Values = {};
  private user = '';
  private pid = 0;
  private run: Run = { startedAt: 0, errors: 0 };

  constructor(
    readonly identity: EntityIdentity,
    private readonly disk: Disk,
  ) {}

  stored(name: string): Value {
    const rule = this.rules[name];
    return rule ? (this.fileOf(rule)?.get(this.place(name, rule)) ?? rule.initial) : '';
  }

  storedValues(): Values {
    return Object.fromEntries(Object.keys(this.rules).map((name) => [name, this.stored(name)]));
  }

  /** `booted` holds the SYSGEN values that OpenVMS started with. */
  start(pid: number, booted: File, now: number): void {
    const entries = Object.entries(this.rules).map(([name, rule]): [string, Value] => [
      name,
      rule.home === 'sysgen'
        ? (booted.get(this.place(name, rule)) ?? rule.initial)
        : granted(name, this.stored(name)),
    ]);
    this.active = Object.fromEntries(entries);
    this.user = this.identity.account();
    this.pid = pid;
    this.run = { startedAt: now, errors: 0 };
    this.state = 'running';
  }

  row(): EntityRow {
    const { kind, application = '', server = '' } = this.identity;
    return {
      kind,
      application,
      server,
      record_state: this.state === 'running' ? 'valid' : 'inactive',
      process_name: `ACMS01${kind.toUpperCase()}001000`,
      user_name: this.user,
      pid: this.pid,
      run: this.run,
      active: this.active,
      stored: this.storedValues(),
    };
  }

  /** The figures stay at these values until the process stops. */
  hold(figures: Readonly<Record<string, number>>): void {
    const known = Object.keys(FIGURES[this.identity.kind]);
    const unknown = Object.keys(figures).find((field) => !known.includes(field));
    if (unknown !== undefined)
      throw new Refusal('INVVAR', `it has no figure ${unknown}, only ${known.join(', ')}`);
    this.run.held = { ...this.run.held, ...figures };
  }

  /** Fields are written one by one, in the table's order, so a server's minimum goes before its maximum. */
  setActive(changes: Values): WriteResult {
    return this.eachField(changes, (name, value, rule) => {
      if (!rule.dynamic) return undefined;
      if (this.state !== 'running') return '%ACMSOPS-E-NOTRUNNING, the process is not running';
      const next = { ...this.active, [name]: value };
      if (Number(next.minimum_instances) > Number(next.maximum_instances)) {
        return '%ACMSOPS-E-MINGTRMAX, the minimum number of server processes would exceed the maximum';
      }
      this.active = next;
      return undefined;
    });
  }

  /** Nothing is range-checked. */
  setStored(changes: Values): WriteResult {
    return this.eachField(changes, (name, value, rule) => {
      const file = this.fileOf(rule);
      if (!file) return `%ACMSMGMT-W-STORUPDINV, ${name} has no stored value to change`;
      file.set(this.place(name, rule), value);
      return undefined;
    });
  }

  private get rules(): Readonly<Record<string, SettingRule>> {
    return SETTINGS[this.identity.kind];
  }

  private fileOf({ home }: SettingRule): File | undefined {
    return home === 'build' ? undefined : this.disk[home];
  }

  private place(name: string, rule: SettingRule): string {
    return `${rule.home}/${rule.home === 'sysuaf' ? this.identity.account() : this.identity.kind}/${name}`;
  }

  /** `write` answers with the message of a failure, if there is one. */
  private eachField(
    changes: Values,
    write: (name: string, value: Value, rule: SettingRule) => string | undefined,
  ): WriteResult {
    const result = accepted();
    for (const name of Object.keys(changes)) if (!(name in this.rules)) result.refused[name] = 'INVVAR';
    for (const [name, rule] of Object.entries(this.rules)) {
      const value = changes[name];
      if (value === undefined) continue;
      if (typeof value !== typeof rule.initial) {
        result.refused[name] = 'INVVAR';
        continue;
      }
      const failure = write(name, typeof value === 'string' ? value.toUpperCase() : value, rule);
      if (failure === undefined) continue;
      result.refused[name] = 'FAIL';
      result.messages.push(failure);
    }
    return result;
  }
}
