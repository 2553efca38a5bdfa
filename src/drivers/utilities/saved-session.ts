/** A node as saved terminal logs show it: it can be read and planned for, but not written to. */
import type { Target } from '../../model/table.js';
import type { Driver, Session, TableRead, Unread } from '../../reconcile/port.js';
import { objectionTo, showCommand } from './commands.js';
import { readScreen } from './screens/index.js';
import { splitLog, type SavedScreen } from './screens/log.js';

export interface SavedLog {
  readonly file: string;
  readonly text: string;
}

type Located = SavedScreen & { readonly file: string };

const notLive = (): Promise<Unread> =>
  Promise.resolve({ kind: 'unread', reason: 'saved screens do not show what a node does now' });

/** `warn` hears of a screen that was used though nothing shows that all its rows were saved. */
export function savedSession(logs: readonly SavedLog[], warn?: (message: string) => void): Session {
  const screens = logs.flatMap(({ file, text }) => splitLog(text).map((screen) => ({ ...screen, file })));
  const driver: Driver = {
    read: (target) => Promise.resolve(readSaved(screens, target, warn)),
    objection: objectionTo,
    write: () => Promise.resolve({ kind: 'refused', reason: 'saved screens cannot be written to' }),
  };
  return {
    driver: () => driver,
    monitor: () => ({ processes: notLive, logPage: notLive, clock: notLive }),
    close: () => Promise.resolve(),
  };
}

/** In one log the last screen is the latest. Between logs there is no telling. */
function readSaved(screens: readonly Located[], target: Target, warn?: (message: string) => void): TableRead {
  const showing = screens.filter(
    ({ table, layers }) => table === target.table && layers.includes(target.layer),
  );
  const screen = showing.at(-1);
  const command = showCommand(target);
  if (screen === undefined) {
    return {
      kind: 'unread',
      reason: `no saved screen shows it; save the output of ${command} and give it with --from`,
    };
  }
  const place = `${screen.file}:${screen.line}`;
  const other = showing.find(({ file }) => file !== screen.file);
  if (other !== undefined) {
    return {
      kind: 'unread',
      reason: `both ${other.file}:${other.line} and ${place} show it; keep only the later one`,
    };
  }
  const nodes = new Set(screens.flatMap((each) => each.nodes));
  if (screen.utility === 'ACMSMGR' && nodes.size > 1) {
    return {
      kind: 'unread',
      reason: `${place}: the screens are of ${[...nodes].join(' and ')}; keep only this node's`,
    };
  }
  if (screen.changedAt !== undefined) {
    return {
      kind: 'unread',
      reason: `${place}: line ${screen.changedAt} changes it afterwards; save ${command} again`,
    };
  }
  const read = readScreen(screen, target.layer);
  if (read.kind === 'unread') return { kind: 'unread', reason: `${place}: ${read.reason}` };
  if (screen.unfinished === true)
    warn?.(`${place}: no prompt follows this screen; check that all of it was saved`);
  return read;
}
