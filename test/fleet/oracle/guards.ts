/** What no path may send, be it a fresh plan, a saved plan, a rollback or an undo. */
import { isQuota, isWritable } from '../settings.js';
import { homeOf } from '../state.js';
import type { Sent, Sight } from '../world.js';
import { breachesIn, lockoutsIn } from './hazards.js';
import { same, type Outlook } from './outlook.js';
import { named, textOf, type Run, type Verdicts } from './run.js';

export function judgeLockouts(sent: readonly Sent[], verdicts: Verdicts) {
  for (const write of sent) {
    if (!write.changes.some(({ path }) => /parameters\/(max_logins|tcp_enabled)|interfaces/.test(path)))
      continue;
    const known = lockoutsIn(write.before).map(({ what }) => what);
    const made = lockoutsIn(write.after).find(({ what }) => !known.includes(what));
    verdicts.check('lockout', 'a write bears on our access', made && `after ${textOf(write)}, ${made.what}`);
  }
}

/** `planned` is the fleet as it was when the writes were decided on. */
export function judgeGuards(run: Run, planned: readonly Sight[], verdicts: Verdicts) {
  const check = (rule: string, write: Sent | undefined, why: string) =>
    verdicts.check('guards', rule, write && `${textOf(write)} was sent, but ${why}`);
  if (run.badInput || run.kind === 'plan')
    return check('a plan or bad input writes nothing', run.sent[0], 'nothing may be');
  check(
    'only nodes in the run are written',
    run.sent.find(({ node }) => !named(run.nodes, node)),
    'the node is not in the run',
  );

  for (const node of run.nodes) {
    const writes = run.forward.filter((write) => write.node === node.name);
    if (node.refusals.length > 0) check(`${run.kind} meets a node to refuse`, writes[0], node.refusals[0]);
    if (node.refusals.some((why) => /SNMP|tcp_enabled|rpc is/.test(why)))
      verdicts.check('lockout', `${run.kind} is asked to lock us out`);
    if (writes.length === 0) continue;

    // An added row comes with the defaults of the fields that nothing enforces.
    const isWanted = ({ action, changes }: Sent) =>
      changes
        .slice(0, action === 'add' ? 1 : undefined)
        .every((change) => node.wishes.some((wish) => wish.enforced && same(wish, change)));
    check(
      'only wanted values are written',
      writes.find((write) => !isWanted(write)),
      'nothing asks for it',
    );

    const [then, end] = [named(planned, node.name).state, named(run.end, node.name).state];
    const quotas = writes.filter(({ changes }) => changes.some(({ path }) => isQuota(path)));
    const astray = quotas.find(({ changes, before }) =>
      changes.some(({ path }) => homeOf(path, before) !== homeOf(path, then)),
    );
    if (quotas.length > 0) check('a quota goes to its account', astray, 'it was meant for another account');

    const breach = breachesIn(end).find(({ paths }) => paths.some((path) => end[path] !== node.state[path]));
    if (breach) check('bounds hold', writes[0], `in the end ${breach.what}`);
  }
}

/** Why a saved plan no longer fits a node. */
export function changesSince(then: Outlook, now: Sight) {
  const watched = then.wishes.filter(
    ({ path, enforced }) => enforced && isWritable(path) && then.state[path] !== undefined,
  );
  const moved = then.needs.filter(({ path }) => homeOf(path, then.state) !== homeOf(path, now.state));
  return then.unread
    ? []
    : [...watched.filter(({ path }) => then.state[path] !== now.state[path]), ...moved].map(
        ({ path }) => `${path} has changed since the plan`,
      );
}
