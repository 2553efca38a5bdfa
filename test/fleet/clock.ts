/** The operator's clock. The time of day is the world's; a short wait is real, and a long one ends when the test moves on. */
import type { World } from './world.js';

const LONGEST_REAL_MS = 20_000;

export function clockOn(world: World) {
  const sleepers = new Set<{ due: number; action: () => void }>();
  return {
    now: () => new Date(world.now),
    elapsed: () => world.now + performance.now(),
    after(ms: number, action: () => void) {
      const wake = () => sleepers.delete(sleeper) && (clearTimeout(timer), action());
      const sleeper = { due: world.now + ms, action: wake };
      const timer = ms > LONGEST_REAL_MS ? undefined : setTimeout(wake, ms);
      sleepers.add(sleeper);
      return () => void (sleepers.delete(sleeper), clearTimeout(timer));
    },
    /** To be called when the world's time has moved. */
    catchUp() {
      for (const { due, action } of [...sleepers]) if (due <= world.now) action();
    },
  };
}
