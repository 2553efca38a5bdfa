/** A clock that moves only when it is told to. */
export class ManualClock {
  ms = 0;
  timers = new Set();

  now = () => new Date(Date.UTC(2027, 0, 1) + this.ms);
  elapsed = () => this.ms;

  after(ms, action) {
    const timer = { due: this.ms + Math.max(0, ms), action };
    this.timers.add(timer);
    return () => this.timers.delete(timer);
  }

  /** How long until the next timer. */
  get next() {
    return Math.min(...[...this.timers].map(({ due }) => due)) - this.ms;
  }

  advance(ms) {
    this.ms += ms;
    for (const timer of this.timers) if (timer.due <= this.ms && this.timers.delete(timer)) timer.action();
  }
}
