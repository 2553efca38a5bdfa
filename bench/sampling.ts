/** Repeats measurements, and reduces them to one each. */

export interface Sample {
  readonly seconds: number;
  /** Resident memory at its highest. */
  readonly peakBytes?: number;
}

/** Does the work once, and rejects unless it was done right. */
export type Trial = () => Promise<Sample>;

/** The median time, with the highest memory of any round. `rounds` is odd. */
export async function repeat(rounds: number, trial: Trial): Promise<Sample> {
  const samples: Sample[] = [];
  while (samples.length < rounds) samples.push(await trial());
  return summary(samples);
}

/** As `repeat`, but the two take turns, so that a change in the machine's speed falls on both. */
export async function sideBySide(rounds: number, first: Trial, second: Trial): Promise<[Sample, Sample]> {
  const seconds: Sample[] = [];
  const firsts = await repeat(rounds, async () => {
    const sample = await first();
    seconds.push(await second());
    return sample;
  });
  return [firsts, summary(seconds)];
}

export async function timed(work: () => Promise<unknown>): Promise<Sample> {
  const start = performance.now();
  await work();
  return { seconds: (performance.now() - start) / 1000 };
}

function summary(samples: readonly Sample[]): Sample {
  const times = samples.map(({ seconds }) => seconds).sort((a, b) => a - b);
  const peaks = samples.flatMap(({ peakBytes }) => peakBytes ?? []);
  return {
    seconds: times[Math.floor(times.length / 2)] ?? NaN,
    peakBytes: peaks.length > 0 ? Math.max(...peaks) : undefined,
  };
}
