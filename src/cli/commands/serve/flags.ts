import type { ListenAddress } from '../../../io/listen-address.js';
import type { ConnectionFlags, ManifestFlags } from '../../flags.js';
import type { TrapFlags } from '../../trap-flags.js';

export interface ServeFlags extends ManifestFlags, ConnectionFlags, TrapFlags {
  readonly interval: number;
  readonly history?: string;
  readonly fromOperator?: boolean;
  readonly kubeconfig?: string;
  readonly namespace?: string;
  readonly allNamespaces?: boolean;
  readonly listen: ListenAddress;
  readonly tokenFile?: string;
  readonly tlsCert?: string;
  readonly tlsKey?: string;
  readonly allowHost?: readonly string[];
}
