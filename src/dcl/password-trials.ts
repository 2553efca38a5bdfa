/** OpenVMS locks an account after five failed logins, and the members of a cluster count them together. */
import { createHash } from 'node:crypto';
import { count, someOf } from '../text/words.js';
import { ShellError } from './shell-error.js';

const MAX_REFUSALS = 3;

interface PasswordUse {
  readonly username: string;
  readonly password: string;
  /** Where it is to be sent, as a message should name it. */
  readonly place: string;
}

/**
 * `unanswered`: it was sent, and the server hung up or fell silent, which is how some refuse. That counts as a
 * refusal until the password is proved. `unknown`: it was not looked at, or we gave up ourselves.
 */
export type Outcome = 'accepted' | 'refused' | 'unanswered' | 'unknown';

/** Must be called once the attempt has ended. Later calls do nothing. */
export type Verdict = (outcome: Outcome) => void;

/** Is asked just before credentials are sent to `place`. It rejects if they must not be. */
export type LoginGuard = (place: string, signal: AbortSignal | undefined) => Promise<Verdict>;

interface Trial {
  proved: boolean;
  inFlight: number;
  /** The places that refused it. */
  readonly refusals: Set<string>;
  unanswered: string[];
  readonly waiting: (() => void)[];
}

/**
 * A password goes to one place at a time until one has accepted it. From then on, no more attempts are in flight
 * than could all fail without passing MAX_REFUSALS. A place that has refused it does not get it again.
 */
export class PasswordTrials {
  private readonly trials = new Map<string, Trial>();

  /** Resolves when the password may be sent, and rejects if it must not be. */
  async permit({ username, password, place }: PasswordUse, signal?: AbortSignal): Promise<Verdict> {
    const trial = this.trialOf(username, password);
    const { refusals, waiting } = trial;
    for (;;) {
      const aborted = signal?.aborted === true;
      if (aborted || refusals.has(place) || refusals.size + trial.unanswered.length >= MAX_REFUSALS) {
        waiting.shift()?.();
        throw aborted ? new ShellError('connect', 'cancelled') : withheld(username, trial);
      }
      if (trial.inFlight < (trial.proved ? MAX_REFUSALS - refusals.size : 1)) break;
      await turn(waiting, signal);
    }
    trial.inFlight++;
    let ended = false;
    return (outcome) => {
      if (ended) return;
      ended = true;
      trial.inFlight--;
      trial.proved ||= outcome === 'accepted';
      if (outcome === 'refused') refusals.add(place);
      if (outcome === 'unanswered') trial.unanswered.push(place);
      if (trial.proved) trial.unanswered = [];
      for (const wake of waiting.splice(0, MAX_REFUSALS)) wake();
    };
  }

  private trialOf(username: string, password: string): Trial {
    const key = createHash('sha256').update(`${username.toUpperCase()}\n${password}`).digest('base64');
    const trial = this.trials.get(key) ?? {
      proved: false,
      inFlight: 0,
      refusals: new Set(),
      unanswered: [],
      waiting: [],
    };
    this.trials.set(key, trial);
    return trial;
  }
}

/** Resolves when it is woken from the queue, or leaves the queue on an abort. */
function turn(queue: (() => void)[], signal: AbortSignal | undefined): Promise<void> {
  return new Promise((resolve) => {
    const wake = (): void => {
      signal?.removeEventListener('abort', leave);
      resolve();
    };
    const leave = (): void => {
      queue.splice(queue.indexOf(wake), 1);
      wake();
    };
    queue.push(wake);
    signal?.addEventListener('abort', leave);
  });
}

function withheld(username: string, { refusals, unanswered }: Trial): ShellError {
  const places = [...refusals, ...unanswered];
  const fate = unanswered.length > 0 ? 'refused or left unanswered' : 'refused';
  return new ShellError(
    'credentials',
    `the password of ${username} was not sent, since it has been ${fate} ${count(places.length, 'time')} ` +
      `(${someOf(places, MAX_REFUSALS)}) and more failures could lock the account; correct it in the secret`,
  );
}
