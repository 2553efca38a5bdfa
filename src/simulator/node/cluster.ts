/** An OpenVMS Cluster: the files that its members have in common. */
import { FilterTable } from './filters.js';
import type { Value } from './settings.js';
import { newConfigFile, type Tables } from './tables.js';

export const SHARES = ['config', 'filters', 'acmsgen', 'accounts'] as const;
export type Share = (typeof SHARES)[number];

/** The files that one node starts from. A member of a cluster holds the very same object for each that it shares. */
export interface Files {
  /** `tables` is undefined while the file is missing. */
  readonly config: { tables: Tables | undefined };
  readonly filters: FilterTable;
  /** These two hold only what differs from the initial values. */
  readonly acmsgen: Map<string, Value>;
  readonly accounts: Map<string, Value>;
}

function newFiles(now: () => number): Files {
  return {
    config: { tables: newConfigFile(now) },
    filters: new FilterTable(),
    acmsgen: new Map(),
    accounts: new Map(),
  };
}

export class Cluster {
  private readonly common: Files;

  constructor(
    readonly name: string,
    readonly shares: readonly Share[],
    now: () => number = Date.now,
  ) {
    this.common = newFiles(now);
  }

  /** A new member's own files, but for those that it shares. */
  static filesOf(cluster: Cluster | undefined, now: () => number): Files {
    const own = newFiles(now);
    const from = (share: Share): Files => (cluster?.shares.includes(share) ? cluster.common : own);
    return {
      config: from('config').config,
      filters: from('filters').filters,
      acmsgen: from('acmsgen').acmsgen,
      accounts: from('accounts').accounts,
    };
  }
}
