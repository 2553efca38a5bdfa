/** What one run of a process has counted. */

export interface Sample {
  readonly value: number;
  /** The highest value seen, or of a min gauge the lowest. */
  readonly extreme: number;
  readonly extremeAt: number;
}

/** A restart makes a new one, and a stale row keeps the old. */
export interface Run {
  readonly startedAt: number;
  errors: number;
  /** Figures that were set by hand, and no longer move. */
  held?: Record<string, number>;
  /** The last that was collected of each figure. */
  samples?: Record<string, Sample>;
}
