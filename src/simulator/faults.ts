import type { Fault as RpcFault } from '../oncrpc/index.js';
import type { TerminalFault } from './terminal/session.js';

/** What each fault does to an RPC call, and the nearest thing that can befall a command over SSH. */
export const FAULTS = {
  'cut-before': { rpc: { action: 'cut-before' }, ssh: 'cut-before' },
  'cut-during': { rpc: { action: 'truncate' }, ssh: 'cut-during' },
  'cut-after': { rpc: { action: 'cut-after' }, ssh: 'cut-after' },
  hang: { rpc: { action: 'ignore' }, ssh: 'hang' },
  lost: { rpc: { action: 'drop' }, ssh: 'hang-after' },
  late: { rpc: {}, ssh: 'hang-after' },
  truncated: { rpc: { action: 'shorten' }, ssh: 'hang-during' },
  oversized: { rpc: { action: 'oversize' }, ssh: 'flood' },
  malformed: { rpc: { action: 'corrupt' }, ssh: 'broadcast' },
  misdirected: { rpc: { action: 'wrong-xid' }, ssh: 'hang-after' },
  refused: { rpc: {}, ssh: undefined },
} as const satisfies Record<string, { rpc: RpcFault; ssh: TerminalFault | undefined }>;

export type FaultName = keyof typeof FAULTS;

export function isFaultName(name: string): name is FaultName {
  return Object.hasOwn(FAULTS, name);
}

/** An RPC call, or an ACMSCFG or ACMSMGR command, that a node is about to run. */
export interface Exchange {
  readonly via: 'portmapper' | 'rpc' | 'ssh';
  /** `SET_PARAM`, or the whole command line. */
  readonly name: string;
  readonly isWrite: boolean;
}

export function rpcExchange(name: string): Exchange {
  return {
    via: name.startsWith('PMAPPROC_') ? 'portmapper' : 'rpc',
    name,
    isWrite: /^(ADD|SET|DELETE)_/.test(name),
  };
}

export function sshExchange(line: string): Exchange {
  return { via: 'ssh', name: line, isWrite: /^\w+ (AD|SE|DE)/i.test(line) };
}
