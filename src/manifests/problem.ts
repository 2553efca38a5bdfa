import type { Path, Place } from '../model/config.js';

/** Something wrong with a manifest. The message says what, and how to fix it. */
export interface Problem {
  /** A note tells of something that may well be meant, so `--strict` lets it pass. */
  readonly severity: 'error' | 'warning' | 'note';
  readonly message: string;
  readonly place?: Place;
}

/** Reports an error at a path of the document being read. */
export type Complain = (path: Path, message: string) => void;

export function isError(problem: Problem): boolean {
  return problem.severity === 'error';
}

/** Orders the problems of one file as they stand in it. */
export function byPlace({ place: a }: Problem, { place: b }: Problem): number {
  return a && b ? a.line - b.line || a.column - b.column : 0;
}

/** `spec.traps[0].min` */
export function pathText(path: Path): string {
  return path
    .map((step, index) => (typeof step === 'number' ? `[${step}]` : index === 0 ? step : `.${step}`))
    .join('');
}

export function placeText({ file, line }: Place): string {
  return `${file}:${line}`;
}

/** In the form that editors and CI systems link to its line. */
export function formatProblem({ severity, message, place }: Problem): string {
  return place ? `${placeText(place)}:${place.column}: ${severity}: ${message}` : `${severity}: ${message}`;
}
