/** Two saved reports that are compared the wrong way round would call live drift mended. */
import { InputError } from '../../io/errors.js';
import { displayName } from '../../model/node.js';
import type { DriftReport } from '../../model/report.js';
import { count } from '../../text/words.js';

/** Throws if `since` is the newer for any node, since each of the operator's reports has its own time. Returns warnings. */
export function checkOrder(from: readonly DriftReport[], since: readonly DriftReport[]): string[] {
  const older = new Map(since.map(({ metadata, report }) => [displayName(metadata), report]));
  const pairs = from.flatMap(({ metadata, report: now }) => {
    const name = displayName(metadata);
    const before = older.get(name);
    return before
      ? [{ name, now, before, elapsed: Date.parse(now.takenAt) - Date.parse(before.takenAt) }]
      : [];
  });
  const reversed = pairs.filter(({ elapsed }) => elapsed < 0);
  const [first] = reversed;
  if (first) {
    const mixed = pairs.some(({ elapsed }) => elapsed > 0);
    throw new InputError(
      `--since must be the older report, but it has ${first.name} at ${first.before.takenAt}, and --from at ${first.now.takenAt}; ` +
        (mixed
          ? `it is the newer for ${count(reversed.length, 'node')}, which -l can leave out`
          : 'swap the two'),
    );
  }
  if (pairs.length === 0) return ['warning: the two reports have no node in common'];
  const undecided = pairs.some(
    ({ now, before, elapsed }) =>
      elapsed === 0 && JSON.stringify(now.findings) !== JSON.stringify(before.findings),
  );
  return undecided
    ? ['warning: the two reports differ but have the same time; make sure that --since is the older']
    : [];
}
