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
  /** By credentials and place. A login elsewhere says nothing for a place that has another password. */
  private readonly silences = new Map<string, number>();

  /**
   * Resolves at this login's turn. `onRefused` is told before the next one gets its turn.
   * `local`: the place keeps hanging up on credentials that others accept.
   */
  async turn(
    { fingerprint, place = '' }: Login,
    signal: AbortSignal | undefined,
    onRefused: (local: boolean) => void,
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
      const here = `${fingerprint} ${place}`;
      const silences = (this.silences.get(here) ?? 0) + Number(silent);
      const local = !refused && silences >= MAX_UNANSWERED;
      if (refused || local || outcome === 'accepted') this.silences.delete(here);
      else if (silent) this.silences.set(here, silences);
      if (refused || local) onRefused(local);
      if ((refused || (silent && trial.proved)) && this.trials.get(fingerprint) === trial)
        this.trials.delete(fingerprint);
      leave(outcome === 'accepted' ? outcome : 'unknown');
    };
  }
}
