import { printable } from '../../text/printable.js';
import { timestamp } from '../../text/timestamp.js';
import { clip } from '../../text/words.js';
import type { Condition } from './status.js';

export const MAX_MESSAGE = 2000;

/**
 * - `ready`: as declared.
 * - `reconciling`: not yet, and the operator keeps trying.
 * - `stalled`: not until someone fixes something.
 * - `idle`: not as declared, and the operator has been told to leave it so.
 */
export interface Readiness {
  readonly health: 'ready' | 'reconciling' | 'stalled' | 'idle';
  readonly reason: string;
  readonly message: string;
}

/** A condition beside those of kstatus. It is present only while it is true. */
export interface Symptom {
  readonly type: 'Flapping' | 'ReportOutdated';
  readonly reason: string;
  readonly message: string;
}

const ABNORMAL = { ready: [], idle: [], reconciling: ['Reconciling'], stalled: ['Stalled'] } as const;

/** The conditions of kstatus. One that has not changed its status keeps its time. */
export function conditionsFor(
  readiness: Readiness,
  observedGeneration: number,
  before: readonly Condition[] | undefined,
  now: Date,
  symptoms: readonly Symptom[] = [],
): Condition[] {
  const condition = (type: string, holds: boolean, { reason, message }: Readiness | Symptom): Condition => {
    // A message can hold a node's own text, and kubectl prints it.
    const shown = clip(message.split('\n').map(printable).join('\n'), MAX_MESSAGE);
    const status = holds ? 'True' : 'False';
    const earlier = before?.find((old) => old.type === type && old.status === status);
    const lastTransitionTime = earlier?.lastTransitionTime ?? timestamp(now);
    return {
      type,
      status,
      reason,
      message: shown,
      observedGeneration,
      lastTransitionTime,
    };
  };
  return [
    condition('Ready', readiness.health === 'ready', readiness),
    ...ABNORMAL[readiness.health].map((type) => condition(type, true, readiness)),
    ...symptoms.map((symptom) => condition(symptom.type, true, symptom)),
  ];
}

export function conditionOf(
  status: { conditions?: readonly Condition[] },
  type: string,
): Condition | undefined {
  return status.conditions?.find((condition) => condition.type === type);
}
