/** What a fresh plan must make of one node. */
import type { Config } from '../scenario.js';
import { CUTS_ACCESS, isQuota, isWritable, layerOf, nameOf, settingAt } from '../settings.js';
import { homeOf, type State } from '../state.js';
import type { Change, Sight } from '../world.js';
import { breachesIn, hazardsIn, isUnread } from './hazards.js';
import { wishesFor, type Wish } from './wishes.js';

export interface Outlook extends Sight {
  readonly wishes: readonly Wish[];
  /** The enforced values that a write must, and can, put in place. */
  readonly needs: readonly Wish[];
  /** Enforced values of a stopped application. */
  readonly stranded: readonly Wish[];
  readonly unread: boolean;
  /** Why it must get no writes. */
  readonly refusals: readonly string[];
  /** The docs leave open whether it is refused. */
  readonly doubtful: boolean;
}

const ACCOUNT = 'stored/system/tsc/cp_username';

export const same = (one: Change, other: Change) => one.path === other.path && one.value === other.value;
export const holds = (state: State, { path, value }: Change) => state[path] === value;

export function withChanges(state: State, changes: readonly Change[]): State {
  const next = { ...state };
  for (const { path, value } of changes) next[path] = next[homeOf(path, state)] = value;
  return next;
}

/** In place, or correctly stored and waiting for a restart. */
export function isMet(state: State, { path, value }: Change) {
  return state[path] === value || (!isWritable(path) && state[`stored/${nameOf(path)}`] === value);
}

export function outlookOf(
  sight: Sight,
  configs: readonly Config[],
  maxDeletes: number,
  isWaived: (path: string) => boolean,
): Outlook {
  const { state } = sight;
  const { wishes: asked, conflicts } = wishesFor(sight, sight.suspend ? [] : configs);
  const wishes = asked.map((wish) => {
    const row = `${layerOf(wish.path)}/${settingAt(wish.path).row}`;
    // A row that may not be added has none of its fields.
    const own = state[row] === 'absent' ? isWaived(row) : isWaived(wish.path);
    // A running value that no write can change follows its stored one.
    const stored = `stored/${nameOf(wish.path)}`;
    const waived =
      own || (!isWritable(wish.path) && asked.some(({ path }) => path === stored) && isWaived(stored));
    return { ...wish, waived, enforced: wish.enforced && !waived && hasRow(wish, asked, state) };
  });
  const lacking = wishes.filter(
    (wish) => wish.enforced && !holds(state, wish) && !isUnread(sight, wish.path),
  );
  const stranded = lacking.filter(
    ({ path }) => settingAt(path).life === 'running' && state[path] === undefined,
  );
  const needs = lacking.filter((wish) => isWritable(wish.path) && !stranded.includes(wish));
  const isNeeded = (path: string) => needs.some((need) => need.path === path);
  const hazards = hazardsIn(withChanges(state, needs));
  const clashes = wishes.filter((one) =>
    wishes.some(
      (other) => homeOf(one.path, state) === homeOf(other.path, state) && one.value !== other.value,
    ),
  );
  const quotas = wishes.filter(({ path }) => isQuota(path));
  const deletes = new Set(needs.filter(({ value }) => value === 'absent').map(({ path }) => path));
  const refusals = [
    ...conflicts.map((path) => `configs of one priority disagree on ${path}`),
    ...hazards.filter(({ paths }) => paths.some(isNeeded)).map(({ what }) => what),
    ...clashes
      .filter(({ path }) => state[path] === 'present' && !isUnread(sight, path))
      .map(({ path }) => `name and code disagree on ${path}`),
    ...(isNeeded(ACCOUNT) && isNeeded('stored/system/cp/fillm') ? ['the account moves under its quota'] : []),
    ...(deletes.size > maxDeletes ? [`${deletes.size} deletions are too many`] : []),
  ];
  const doubtful =
    clashes.length > 0 ||
    (isNeeded(ACCOUNT) && quotas.length > 0) ||
    hazards.some(({ paths }) => wishes.some(({ path }) => paths.includes(path))) ||
    wishes.some(({ path, value }) => CUTS_ACCESS[nameOf(path)] === value) ||
    ['active', 'stored'].some((layer) => declaredBreach(wishes, layer));
  const unread = wishes.some(({ path }) => isUnread(sight, path));
  return { ...sight, wishes, needs, stranded, unread, refusals, doubtful };
}

/** A field is only reported if its row is missing and only an audit config has the say on that. */
function hasRow({ path }: Wish, wishes: readonly Wish[], state: State) {
  const row = `${layerOf(path)}/${settingAt(path).row}`;
  return state[row] !== 'absent' || wishes.some((wish) => wish.path === row && wish.enforced);
}

/** The declared values alone break a bound, on a layer that may not even be written. */
function declaredBreach(wishes: readonly Wish[], layer: string) {
  const declared = wishes.filter(({ path }) => layerOf(path) === layer);
  const entries = declared.flatMap(({ path, value }) => [
    [`active/${nameOf(path)}`, value],
    [`stored/${nameOf(path)}`, value],
  ]);
  return breachesIn(Object.fromEntries(entries)).length > 0;
}
