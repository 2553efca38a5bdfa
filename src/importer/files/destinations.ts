/** Where a file's commands go: the logical names that choose ACMSMGR's node and ACMSCFG's file. */
import type { Definition } from '../../dcl/syntax/logicals.js';

/** Stands for a node that only running the procedure would name. */
export const UNKNOWN_NODE = '?';

/** Stands for the node that the procedure runs on. */
export const THIS_NODE = '<THIS>';

const SERVER_NODE = 'ACMS$MGMT_SERVER_NODE';
const CONFIG_FILE = 'ACMS$MGMT_CONFIG';
const ACMSGEN_FILE = 'ACMSPAR';

export class Destinations {
  private readonly lasting = new Map<string, string>();
  private readonly once = new Map<string, string>();
  private firstFile: string | undefined;

  /** `value` has UNKNOWN_NODE or THIS_NODE in place of each symbol. `isSure` says that the line runs. */
  define({ name, value, once }: Definition, line: number, isSure: boolean): void {
    const isKnown = isSure && (value === THIS_NODE || !/[?&]|<THIS>/.test(value));
    // Two values that are not known may differ.
    (once ? this.once : this.lasting).set(name, isKnown ? value : `${UNKNOWN_NODE}${line}`);
  }

  /** Where ACMSMGR goes without /NODE. Undefined is the node that it runs on. */
  get node(): string | undefined {
    const value = this.valueOf(SERVER_NODE);
    if (value.startsWith(UNKNOWN_NODE)) return UNKNOWN_NODE;
    return value === '' || value === THIS_NODE ? undefined : value;
  }

  /** Whether ACMSCFG still changes the file that it changed when this was first asked. */
  keepsToOneFile(): boolean {
    const file = this.valueOf(CONFIG_FILE).toUpperCase();
    return file === (this.firstFile ??= file);
  }

  get movesAcmsgenFile(): boolean {
    return this.valueOf(ACMSGEN_FILE) !== '';
  }

  programEnded(): void {
    this.once.clear();
  }

  private valueOf(name: string): string {
    return this.once.get(name) ?? this.lasting.get(name) ?? '';
  }
}
