import { PasswordTrials, type Verdict } from '../../dcl/password-trials.js';
import type { Login } from './login.js';

/** Some servers refuse by hanging up. Once can be the network; this often in a row is a refusal. */
export const MAX_UNANSWERED = 3;

interface Trial {
  readonly turns: PasswordTrials;
  proved: boolean;
  unanswered: number;
}

/** Credentials go to one place at a time until one has accepted them, and again after any doubt. */
export class LoginTrials {
  private readonly trials = new Map<string, Trial>();

  /** Resolves at this login's turn. `onRefused` is told before the next one gets its turn. */
  async turn(
    { fingerprint }: Login,
    signal: AbortSignal | undefined,
    onRefused: () => void,
  ): Promise<Verdict> {
    const trial = this.trials.get(fingerprint) ?? {
      turns: new PasswordTrials(),
      proved: false,
      unanswered: 0,
    };
    this.trials.set(fingerprint, trial);
    const leave = await trial.turns.permit({ username: '', password: '', place: '' }, signal);
    let ended = false;
    return (outcome) => {
      if (ended) return;
      ended = true;
      trial.proved ||= outcome === 'accepted';
      const silent = outcome === 'unanswered';
      const refused =
        outcome === 'refused' || (silent && !trial.proved && ++trial.unanswered >= MAX_UNANSWERED);
      if (refused) onRefused();
      if ((refused || (silent && trial.proved)) && this.trials.get(fingerprint) === trial)
        this.trials.delete(fingerprint);
      leave(outcome === 'accepted' ? outcome : 'unknown');
    };
  }
}
