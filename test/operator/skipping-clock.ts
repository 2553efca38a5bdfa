import { systemClock } from '../../src/runtime/clock.js';
import { DAY, MINUTE } from '../../src/text/duration.js';

/** With these settings, no pass comes unless something asks for it. */
export const NO_RESYNC = { resyncMs: 20 * DAY };

/** Real time that a test can skip ahead in. The short timers, of the Lease and the watches, do not notice. */
export class SkippingClock {
  skipped = 0;
  long = new Set();

  now = () => new Date(Date.now() + this.skipped);
  elapsed = () => systemClock.elapsed();
  in = (ms) => new Date(this.now().getTime() + ms).toISOString().replace(/\.\d+Z$/, 'Z');

  after(ms, action) {
    if (ms < 2 * MINUTE) return systemClock.after(ms, action);
    const timer = { due: this.now().getTime() + ms, action };
    this.long.add(timer);
    return () => this.long.delete(timer);
  }

  skip(ms) {
    this.skipped += ms;
    for (const timer of this.long) if (timer.due <= this.now() && this.long.delete(timer)) timer.action();
  }
}
