/** The rule by which a soak is judged. The first third warms up; the last third is held against the middle one. */
import type { Figure } from './figure.js';

export interface Level {
  readonly work: string;
  /** What stands for a third: its lowest sample shows a leak under a saw-tooth, and its highest a bound. */
  readonly by: 'lowest' | 'median' | 'highest';
  /** How much it may grow. */
  readonly percent: number;
  readonly show: (value: number) => string;
}

const PLACES = { lowest: 0, median: 0.5, highest: 1 };

/** `samples` are evenly spaced by work done. */
export function levelsOff({ work, by, percent, show }: Level, samples: readonly number[]): Figure {
  const third = Math.floor(samples.length / 3);
  const standing = (part: number[]): number =>
    part.sort((a, b) => a - b)[Math.round(PLACES[by] * (third - 1))] ?? NaN;
  const [middle, last] = [standing(samples.slice(-2 * third, -third)), standing(samples.slice(-third))];
  return {
    work: `${work}, ${by}`,
    measured: `${show(middle)} in the middle third, ${show(last)} in the last`,
    target: { text: `at most ${percent}% more`, met: last <= middle * (1 + percent / 100) },
  };
}
