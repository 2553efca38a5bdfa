import { checkedNothing, type Report } from '../../model/report.js';
import type { Terminal } from '../terminal/terminal.js';

/** A run that checked nothing fails, and its report alone would not say why. */
export function sayIfUnchecked(
  nodes: readonly Pick<Report, 'skipped'>[],
  terminal: Terminal,
  what = 'anything',
): void {
  if (!checkedNothing(nodes)) return;
  terminal.err(
    `error: nothing was checked, since no config declares ${what} for a node that is not suspended; ` +
      'check each nodeSelector and namespace, and that -f names the configs too',
  );
  terminal.exit(1);
}
