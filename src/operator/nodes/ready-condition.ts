import { byName, displayName } from '../../model/node.js';
import { isDrift, stateOf, type Finding } from '../../model/report.js';
import { count, someOf } from '../../text/words.js';
import type { Readiness } from '../resources/conditions.js';
import { RECONCILE_ANNOTATION, RELEASE_ANNOTATION } from '../resources/names.js';
import type { Backoff, SyncState } from '../resources/status.js';
import { failureIn, soakIn } from '../trials/readiness.js';
import { hasFailed } from '../trials/trials.js';
import type { Assignment } from './assignment.js';
import type { NodeSync } from './sync.js';

const SHOWN = 3;

export const NO_SHARD: Readiness = {
  health: 'reconciling',
  reason: 'NoShard',
  message:
    "The node has left its shard, and no other has taken it up. Check its labels and the shards' selectors.",
};

/** Such as `stored traps acc/ORDERS/exists min`. */
export function placeOf({
  layer,
  table,
  key,
  field,
}: Pick<Finding, 'layer' | 'table' | 'key' | 'field'>): string {
  return [layer, table, key, field].filter(Boolean).join(' ');
}

export function restartsOf(findings: readonly Finding[]): string[] {
  const pending = findings.filter(({ type }) => type === 'PendingRestart');
  return [...new Set(pending.flatMap(({ restart }) => restart ?? []))];
}

/** Why the node must not even be compared with its configs, if that is so. */
export function invalidity({ entry, configs, twin }: Assignment): Readiness | undefined {
  const { problem, value } = entry.parsed;
  if (problem !== undefined) return { health: 'stalled', reason: 'Invalid', message: problem };
  if (twin) {
    const both = [value, twin].sort(byName).map(displayName).join(' and ');
    const message = `${both} have one address, so neither is contacted; keep one AcmsNode for each machine, or suspend the other.`;
    return { health: 'stalled', reason: 'Conflict', message };
  }
  const broken = value.spec.suspend ? undefined : configs.find(({ parsed }) => parsed.problem !== undefined);
  return (
    broken && {
      health: 'stalled',
      reason: 'InvalidConfig',
      message: `No writes while the AcmsConfig ${broken.name} is invalid: ${broken.parsed.problem ?? ''}`,
    }
  );
}

/** The first thing, in order of urgency, that stands between the node and its configs. */
export function readinessOf(
  { waivers }: Assignment,
  { remaining, heldBy, reachable, hold, refusedLogin, blind, brokenFellow, freezes = [], trials }: NodeSync,
  backoff: Backoff | undefined,
): Readiness {
  const { skipped, refusals, findings } = remaining;
  if (skipped === 'Suspended') {
    return {
      health: 'idle',
      reason: skipped,
      message: 'spec.suspend is set, so the node is not read or written.',
    };
  }
  if (skipped)
    return { health: 'ready', reason: skipped, message: 'No config declares anything for this node.' };
  if (refusals[0]) {
    const message = someOf([...new Set(refusals.map((refusal) => refusal.message))], SHOWN, '\n');
    return { health: 'stalled', reason: refusals[0].reason, message };
  }
  if (refusedLogin !== undefined)
    return { health: 'stalled', reason: 'CredentialsRefused', message: refusedLogin };
  if (waivers.invalid) {
    const message = `No writes while the AcmsWaiver ${waivers.invalid.name} is invalid: ${waivers.invalid.problem}`;
    return { health: 'stalled', reason: 'InvalidWaiver', message };
  }
  if (blind) {
    const message =
      'No writes, since the operator may not list and watch acmswaivers, and one may cover what differs. Grant its service account that right.';
    return { health: 'stalled', reason: 'WaiversUnreadable', message };
  }
  if (hold !== undefined) {
    const message = `No writes, since ${hold}. The AcmsDriftReport lists what would change. Take that back, or give this node's annotation ${RELEASE_ANNOTATION} a new value.`;
    return { health: 'stalled', reason: 'Held', message };
  }
  const failure = failureIn(trials);
  if (failure) return backoff ? { ...failure, message: `${backoff.message}. ${failure.message}` } : failure;
  if (backoff) return failureReadiness(backoff);
  if (brokenFellow !== undefined)
    return {
      health: 'stalled',
      reason: 'InvalidConfig',
      message: `No writes to shared files while ${brokenFellow}.`,
    };

  const unread = new Set(findings.filter(({ type }) => type === 'Unread').map(({ message }) => message));
  if (unread.size > 0) {
    const reason = reachable === false ? 'Unreachable' : 'Unread';
    return { health: 'reconciling', reason, message: someOf([...unread], SHOWN, '\n') };
  }
  if (freezes.length > 0) {
    const message = `Writes wait, since ${someOf(
      freezes.map((each) => each.message),
      SHOWN,
      ', and ',
    )}.`;
    return freezes.some(({ cause }) => cause === 'OutsideWindow')
      ? { health: 'reconciling', reason: 'OutsideWindow', message }
      : { health: 'idle', reason: 'ConfigSuspended', message };
  }
  if (heldBy.length > 0) {
    const message = `The rollout of ${heldBy.join(', ')} has not reached this node.`;
    return { health: 'reconciling', reason: 'WaitingForRollout', message };
  }
  const soak = soakIn(trials);
  if (soak) return soak;
  const drift = findings.filter(isDrift);
  if (drift.length > 0) {
    const message = `${count(drift.length, 'difference')}: ${someOf(drift.map(placeOf), SHOWN)}. See the AcmsDriftReport.`;
    return { health: 'idle', reason: 'Drifted', message };
  }
  if (stateOf(findings) === 'Waived') {
    const each = findings.flatMap(({ waiver }) =>
      waiver ? `${waiver.name} until ${waiver.expires} (${waiver.reason})` : [],
    );
    const message = `${count(each.length, 'difference')} waived by ${someOf([...new Set(each)], SHOWN)}. See the AcmsDriftReport.`;
    return { health: 'ready', reason: 'Waived', message };
  }
  return stateOf(findings) === 'PendingRestart'
    ? {
        health: 'ready',
        reason: 'PendingRestart',
        message: `Stored values wait for a restart of ${restartsOf(findings).join(', ')}.`,
      }
    : { health: 'ready', reason: 'InSync', message: 'The node has every declared value.' };
}

function failureReadiness({ attempts, retryTime, message }: Backoff): Readiness {
  const reason = 'ApplyFailed';
  if (retryTime !== undefined) {
    return { health: 'reconciling', reason, message: `${message}. No further attempt before ${retryTime}.` };
  }
  const advice = `Fix the cause, then change a spec or give the annotation ${RECONCILE_ANNOTATION} a new value.`;
  return { health: 'stalled', reason, message: `${message}. Gave up after ${attempts} attempts. ${advice}` };
}

export function syncStateOf(
  config: string,
  { remaining, waiting, driftedFrom, waivedFrom, trials }: NodeSync,
  backoff: Backoff | undefined,
): SyncState {
  if (backoff || remaining.refusals.length > 0) return 'Failed';
  if (trials.some((trial) => trial.config === config && hasFailed(trial))) return 'Failed';
  if (waiting.includes(config)) return 'Waiting';
  const state = stateOf(
    remaining.findings.filter(({ type, source }) => type === 'Unread' || source === config),
  );
  if (state === 'Unknown') return 'Failed';
  if (driftedFrom.includes(config)) return 'Drifted';
  return waivedFrom?.includes(config) ? 'Waived' : state;
}
