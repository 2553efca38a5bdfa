/** OpenVMS locks an account after five failed logins, and the members of a cluster count them together. */
import { createHash } from 'node:crypto';
import { count, someOf } from '../text/words.js';
import { ShellError } from './shell-error.js';

export const MAX_REFUSALS = 3;

export interface PasswordUse {
  readonly username: string;
  readonly password: string;
  /** Where it is to be sent, as a message should name it. */
  readonly place: string;
}

/** Must be called once the attempt has ended. Later calls do nothing. */
export type Verdict = (outcome: 'accepted' | 'refused' | 'unknown') => void;

interface Trial {
  proved: boolean;
  inFlight: number;
  /** When each place refused it. */
  readonly refusals: Map<string, number>;
  readonly waiting: (() => void)[];
}

/**
 * A password goes to one place at a time until one has accepted it. From then on, no more attempts are in flight
 * than could all fail without passing MAX_REFUSALS. A place that has refused it does not get it again.
 */
export class PasswordTrials {
  private readonly trials = new Map<string, Trial>();

  /** A process that runs for months gives `forgetAfterMs`. */
  constructor(
    private readonly forgetAfterMs = Infinity,
    private readonly now: () => number = () => performance.now(),
  ) {}

  /** Resolves when the password may be sent, and rejects if it must not be. */
  async permit({ username, password, place }: PasswordUse): Promise<Verdict> {
    const trial = this.trialOf(username, password);
    const { refusals, waiting } = trial;
    for (;;) {
      for (const [where, time] of refusals)
        if (this.now() - time >= this.forgetAfterMs) refusals.delete(where);
      if (refusals.has(place) || refusals.size >= MAX_REFUSALS) {
        waiting.shift()?.();
        throw withheld(username, [...refusals.keys()]);
      }
      if (trial.inFlight < (trial.proved ? MAX_REFUSALS - refusals.size : 1)) break;
      await new Promise<void>((resolve) => waiting.push(resolve));
    }
    trial.inFlight++;
    let ended = false;
    return (outcome) => {
      if (ended) return;
      ended = true;
      trial.inFlight--;
      trial.proved ||= outcome === 'accepted';
      if (outcome === 'refused') refusals.set(place, this.now());
      for (const wake of waiting.splice(0, MAX_REFUSALS)) wake();
    };
  }

  private trialOf(username: string, password: string): Trial {
    const key = createHash('sha256').update(`${username.toUpperCase()}\n${password}`).digest('base64');
    const trial = this.trials.get(key) ?? { proved: false, inFlight: 0, refusals: new Map(), waiting: [] };
    this.trials.set(key, trial);
    return trial;
  }
}

function withheld(username: string, places: readonly string[]): ShellError {
  return new ShellError(
    'credentials',
    `the password of ${username} was not sent, since it has been refused ${count(places.length, 'time')} ` +
      `(${someOf(places, MAX_REFUSALS)}) and more failures could lock the account; correct it in the secret`,
  );
}
