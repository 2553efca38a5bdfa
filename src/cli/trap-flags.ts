/** The flags with which the operator and `serve` listen for SNMP traps. */
import type { Command } from 'commander';
import { InputError } from '../io/errors.js';
import type { ListenAddress } from '../io/listen-address.js';
import type { TrapSettings } from '../traps/listener.js';
import { listenAddress } from './flags.js';

export interface TrapFlags {
  readonly trapListen?: ListenAddress;
  readonly trapCommunityFile?: string;
  readonly trapPeers?: string;
}

export function withTraps(command: Command): Command {
  return command
    .option(
      '--trap-listen <address>',
      'give a node a pass when it sends an SNMP trap to this UDP [HOST]:PORT',
      listenAddress,
    )
    .option('--trap-community-file <file>', 'holds the community that a trap must carry');
}

/** Undefined if traps are off. */
export function trapSettings({
  trapListen,
  trapCommunityFile,
  trapPeers,
}: TrapFlags): TrapSettings | undefined {
  if (trapListen && trapCommunityFile !== undefined)
    return { address: trapListen, communityFile: trapCommunityFile, peers: trapPeers };
  if ((trapListen ?? trapCommunityFile ?? trapPeers) === undefined) return undefined;
  throw new InputError('listening for traps needs both --trap-listen and --trap-community-file');
}
