/** The time limit on each of a connection's waits in turn. One timer serves them all, and it starts at once. */
export class Deadline {
  readonly #timer: NodeJS.Timeout;
  #waiting = true;
  #lastLook: NodeJS.Immediate | undefined;

  constructor(timeoutMs: number, expire: () => void) {
    // Timers run before sockets are read, so an answer that came while this process was busy gets its turn first.
    this.#timer = setTimeout(() => {
      if (this.#waiting) this.#lastLook = setImmediate(expire);
    }, timeoutMs);
  }

  restart(): void {
    this.#waiting = true;
    this.#timer.refresh();
  }

  met(): void {
    this.#waiting = false;
    clearImmediate(this.#lastLook);
  }

  cancel(): void {
    this.met();
    clearTimeout(this.#timer);
  }
}
