/** Remembers a result for each sequence of steps. Steps are told apart as the keys of a Map are. */
export class Memo<Value> {
  private next: Map<unknown, Memo<Value>> | undefined;
  private known: Value | undefined;

  /** The memo for this one's steps, and these after them. */
  after(steps: readonly unknown[]): Memo<Value> {
    return steps.reduce<Memo<Value>>((memo, step) => memo.step(step), this);
  }

  step(step: unknown): Memo<Value> {
    this.next ??= new Map();
    let memo = this.next.get(step);
    if (memo === undefined) this.next.set(step, (memo = new Memo()));
    return memo;
  }

  value(compute: () => Value): Value {
    return (this.known ??= compute());
  }
}

/** Computes once for each object, and keeps none of them alive. */
export function once<Key extends object, Value>(compute: (key: Key) => Value): (key: Key) => Value {
  const known = new WeakMap<Key, Value>();
  return (key) => {
    let value = known.get(key);
    if (value === undefined) known.set(key, (value = compute(key)));
    return value;
  };
}
