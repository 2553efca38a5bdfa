import type { RunState } from '../model/figures/status.js';

/** `word` is the node's running state, if it gave one. Without it, a row that is not stale is of a process that runs. */
export function runState(stale: boolean, word: string | undefined): RunState {
  if (stale || word === 'stopped') return 'stopped';
  if (word === 'stopping') return word;
  return word === undefined || word === 'started' ? 'running' : 'starting';
}
