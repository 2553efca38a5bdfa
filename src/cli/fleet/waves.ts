/** What soaks and `onFailure: rollback` need of the CLI: the time, the terminal and the journal's past. */
import { reverseHalted } from '../../history/rollback-halted.js';
import type { FleetOptions } from '../../reconcile/fleet/apply-plans.js';
import type { Rollout } from '../../reconcile/rollout/policies.js';
import { soakOf } from '../../reconcile/rollout/soak.js';
import { page } from '../../report/formats/terminal.js';
import { systemClock } from '../../runtime/clock.js';
import { printable } from '../../text/printable.js';
import { showSoak } from '../terminal/soak-progress.js';
import type { Terminal } from '../terminal/terminal.js';
import type { OpenFleet } from './connect.js';

export async function healthyWaves(
  rollouts: readonly Rollout[],
  journalFolder: string,
  { sessions, signal }: OpenFleet,
  terminal: Terminal,
): Promise<Pick<FleetOptions, 'soak' | 'reverse'>> {
  const earlier = rollouts.some((rollout) => soakOf(rollout) > 0)
    ? await (await import('../../history/failed-soaks.js')).failedSoaks(journalFolder)
    : [];
  return {
    reverse: ({ plan, origin }, written, session, options) =>
      reverseHalted(plan.node, written, origin, session, options),
    soak: {
      earlier,
      onPassedOver({ node, run, reason }) {
        const warning = `warning: the rollout goes on, though ${node} did not pass the soak of run ${run}. That run said: "${reason}"`;
        terminal.err(page([[printable(warning)]], terminal.colors));
      },
      async wait(ms, soaks) {
        await sessions.closeAll();
        await showSoak(ms, soaks, { terminal, clock: systemClock, signal });
      },
    },
  };
}
