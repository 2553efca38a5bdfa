/** One line of the results: what was measured, and how it stands against its target. */
import type { Sample } from './sampling.js';

export interface Figure {
  readonly work: string;
  readonly measured: string;
  /** Left out for a figure that is only reported. */
  readonly target?: { readonly text: string; readonly met: boolean };
}

export function cellsOf({ work, measured, target }: Figure): string[] {
  return [work, measured, target?.text ?? '', target ? (target.met ? 'met' : 'MISSED') : ''];
}

export function duration({ seconds }: Sample): string {
  return seconds < 1 ? `${Math.round(seconds * 1000)} ms` : `${seconds.toFixed(2)} s`;
}

/** `ours` may take at most `times` as long as `reference`. */
export function within(work: string, ours: Sample, reference: Sample, times: number): Figure {
  const ratio = ours.seconds / reference.seconds;
  return {
    work,
    measured: `${ratio.toFixed(2)} times (${duration(ours)} against ${duration(reference)})`,
    target: { text: `at most ${times} times`, met: ratio <= times },
  };
}

/** `ours` must be at least `times` as fast as `reference`. */
export function faster(work: string, ours: Sample, reference: Sample, times: number): Figure {
  const ratio = reference.seconds / ours.seconds;
  return {
    work,
    measured: `${ratio.toFixed(1)} times faster (${duration(ours)} against ${duration(reference)})`,
    target: { text: `${times} times faster`, met: ratio >= times },
  };
}

/** A megabyte is 1,000,000 bytes. */
export function memory(work: string, { peakBytes }: Pick<Sample, 'peakBytes'>, limit?: number): Figure {
  const megabytes = (peakBytes ?? NaN) / 1e6;
  return {
    work: `${work}: peak memory`,
    measured: `${Math.round(megabytes)} MB`,
    target: limit === undefined ? undefined : { text: `under ${limit} MB`, met: megabytes < limit },
  };
}
