import { someOf } from '../../text/words.js';
import type { Readiness } from '../resources/conditions.js';
import type { Trial } from '../resources/status.js';
import { hasFailed } from './trials.js';

const SHOWN = 5;

/** Of the first trial that has failed, if one has. */
export function failureIn(trials: readonly Trial[]): Readiness | undefined {
  const trial = trials.find(({ phase }) => phase === 'RollbackFailed') ?? trials.find(hasFailed);
  if (!trial) return undefined;
  const { config, phase, unhealthy, takenBack = [], notTakenBack } = trial;
  const message = [
    unhealthy === undefined
      ? `The rollout of ${config} has halted.`
      : `Unhealthy in the rollout of ${config}: ${unhealthy}.`,
    takenBack.length > 0 && `Taken back: ${someOf(takenBack, SHOWN, '; ')}.`,
    notTakenBack !== undefined && `Not taken back: ${notTakenBack}.`,
  ]
    .filter(Boolean)
    .join(' ');
  return {
    health: 'stalled',
    reason: phase === 'RolledBack' || phase === 'RollbackFailed' ? phase : 'Unhealthy',
    message,
  };
}

export function soakIn(trials: readonly Trial[]): Readiness | undefined {
  const trial = trials.find(({ phase }) => phase === 'Soaking');
  return (
    trial && {
      health: 'reconciling',
      reason: 'Soaking',
      message: `The change of ${trial.config} soaks until ${trial.soakEnd ?? ''}.`,
    }
  );
}
