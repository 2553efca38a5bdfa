/** Remembers a result for each sequence of steps. Steps are told apart as the keys of a Map are. */
export class Memo<Value, Step = unknown> {
  known: Value | undefined;
  private next: Map<Step, Memo<Value, Step>> | undefined;

  constructor(
    private readonly before?: Memo<Value, Step>,
    private readonly last?: Step,
  ) {}

  /** Those that led here. */
  get steps(): Step[] {
    const steps: Step[] = this.last === undefined ? [] : [this.last];
    for (let memo = this.before; memo?.last !== undefined; memo = memo.before) steps.push(memo.last);
    return steps.reverse();
  }

  /** The memo for this one's steps, and these after them. */
  after(steps: readonly Step[]): Memo<Value, Step> {
    return steps.reduce<Memo<Value, Step>>((memo, step) => memo.step(step), this);
  }

  step(step: Step): Memo<Value, Step> {
    this.next ??= new Map();
    let memo = this.next.get(step);
    if (memo === undefined) this.next.set(step, (memo = new Memo(this, step)));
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
