/** Waits out a soak in sight of whoever is watching: a bar on a terminal, and elsewhere a line now and then. */
import type { Soak } from '../../reconcile/fleet/soaks.js';
import { page } from '../../report/formats/terminal.js';
import { pause, type Clock } from '../../runtime/clock.js';
import { MINUTE, SECOND, durationText } from '../../text/duration.js';
import { printable } from '../../text/printable.js';
import { someOf } from '../../text/words.js';
import type { Terminal } from './terminal.js';

const NAMES_SHOWN = 5;
const BAR_STEPS = 100;
/** CI systems end a job that has been silent for ten minutes. */
const LINE_EVERY = { min: 30 * SECOND, max: 5 * MINUTE };

export async function showSoak(
  ms: number,
  soaks: readonly Soak[],
  { terminal, clock, signal }: { terminal: Terminal; clock: Clock; signal: AbortSignal },
): Promise<void> {
  const say = (passed: number, verb: string): void => {
    for (const { rollout, nodes, leftMs } of soaks) {
      const what = `${rollout.config?.name ?? 'the change'} on ${someOf(nodes, NAMES_SHOWN)}`;
      terminal.err(page([[printable(`${verb} ${what}: ${timeLeft(leftMs - passed)}`)]], terminal.colors));
    }
  };
  const step = terminal.interactive
    ? Math.ceil(ms / BAR_STEPS)
    : Math.min(Math.max(Math.ceil(ms / 10), LINE_EVERY.min), LINE_EVERY.max);
  say(0, 'Soaking');
  const bar = terminal.progress('Soaking', Math.ceil(ms / step), (steps) => timeLeft(ms - steps * step));
  for (let passed = 0; passed < ms; passed += step) {
    if (passed > 0 && !terminal.interactive) say(passed, 'Soaking');
    await pause(clock, Math.min(step, ms - passed), signal);
    if (signal.aborted) {
      say(passed, 'Stopped soaking');
      break;
    }
    bar.tick();
  }
  bar.done();
}

function timeLeft(ms: number): string {
  return `${durationText(Math.max(0, Math.ceil(ms / SECOND)) * SECOND)} left`;
}
