/** The one list of guards. It is not exported, so no caller can pick from it. */
import { settingLabel } from '../../model/rows.js';
import type { Observed } from '../observe.js';
import type { Write } from '../port.js';
import { keepsRpc, keepsALogin } from './access.js';
import { oneValuePerAccount, settledAccount } from './accounts.js';
import { asRead } from './as-read.js';
import { fitsAtNextStart } from './capacity.js';
import { fewDeletions } from './deletions.js';
import { expressible } from './driver.js';
import { oneWordPerFilter } from './filters.js';
import { objection, type Guard, type Need, type Objection, type Scene } from './guard.js';
import { readableAfterwards, visibleUntilRestart } from './readable.js';
import { withinBounds, withinNodeRange } from './values.js';

const GUARDS: readonly Guard[] = [
  oneWordPerFilter,
  oneValuePerAccount,
  settledAccount,
  withinBounds,
  withinNodeRange,
  fitsAtNextStart,
  keepsRpc,
  keepsALogin,
  fewDeletions,
  expressible,
  readableAfterwards,
  visibleUntilRestart,
  asRead,
];

/** What the guards must have read to judge these writes. */
export function guardNeeds(writes: readonly Write[]): Need[] {
  return writes.flatMap((write) => GUARDS.flatMap((guard) => guard.needs?.(write) ?? []));
}

/** Why the guards cannot judge a write, if something that they need is unread. */
export function unjudgeable(write: Write, observed: Observed): string | undefined {
  const need = guardNeeds([write]).find(
    ({ field, ...target }) =>
      (field === undefined ? observed.rows(target) : observed.value(target, field)) === undefined,
  );
  if (need === undefined) return undefined;
  const read = observed.get(need);
  const why =
    read.kind === 'unread'
      ? read.reason
      : (read.unreadFields?.[need.field ?? ''] ?? 'the node did not report it');
  const [ours, theirs] = [settingLabel(write.table, write.key), settingLabel(need.table, '', need.field)];
  return `${write.layer} ${ours} is not written, since whether that is safe depends on ${theirs}, which is unread: ${why}`;
}

/** Every guard's objections to sending these writes, in this order. A write that cannot be judged has one too. */
export function objectionsTo(writes: readonly Write[], scene: Scene): Objection[] {
  const blind = writes.flatMap((write) => {
    const message = unjudgeable(write, scene.observed);
    return message === undefined ? [] : [objection(write, 'Unsafe', message)];
  });
  const asked = writes.length > 0 ? GUARDS : GUARDS.filter(({ always }) => always);
  return [...blind, ...asked.flatMap((guard) => guard.check(writes, scene))];
}
