/** A shared store has one desired state, and is written once. */
import type { Config, Member } from '../scenario.js';
import { homeOf } from '../state.js';
import type { Sent, Sight } from '../world.js';
import { isStaged } from './canaries.js';
import { hazardsIn, isCutOff } from './hazards.js';
import { holds, same, type Outlook } from './outlook.js';
import { named, textOf, withoutUndos, type Run, type Verdicts } from './run.js';
import { isShared, share } from './stores.js';
import { wishesFor, type Wish } from './wishes.js';

interface Disagreement {
  readonly kind: 'a value' | 'staging' | 'a lock-out' | 'bounds';
  readonly why: string;
  /** The rules leave no room: the manifests alone show it. */
  readonly certain: boolean;
}

const stateFrom = (wishes: readonly Wish[]) =>
  Object.fromEntries(wishes.map(({ path, value }) => [path, value]));

/** A write through one member would pass a rollout that only the other waits for. */
const rolloutsOf = ({ askers }: Wish) =>
  [...new Set(askers.filter(isStaged).map(({ name }) => name))].sort().join();

/** Or its windows. */
const schedulesOf = ({ askers }: Wish) =>
  [
    ...new Set(
      askers.filter(({ suspend, windows }) => suspend || windows?.length > 0).map(({ name }) => name),
    ),
  ]
    .sort()
    .join();

function disagreements(one: Sight, other: Sight, configs: readonly Config[]): Disagreement[] {
  if (one.suspend || other.suspend) return [];
  const [ours, theirs] = [one, other].map((member) => {
    const { wishes, conflicts } = wishesFor(member, configs);
    return { conflicts, wishes: wishes.filter(({ path, enforced }) => enforced && share(one, other, path)) };
  });
  // A member whose own configs conflict has no one value. Only a node knows that a filter's name and code are one.
  const isPlain = (path: string) =>
    ![...ours.conflicts, ...theirs.conflicts].some((each) => path.startsWith(each)) &&
    new Set(
      configs
        .flatMap(({ declares }) => declares.filter(({ setting }) => path.endsWith(setting)))
        .map(({ byName }) => byName),
    ).size <= 1;
  const found: Disagreement[] = [];
  const add = (kind: Disagreement['kind'], what: string, certain: boolean) =>
    found.push({ kind, why: `it disagrees with ${other.name} on ${what}`, certain });

  for (const [{ conflicts }, { wishes }] of [
    [ours, theirs],
    [theirs, ours],
  ])
    for (const path of conflicts)
      if (wishes.some((wish) => wish.path.startsWith(path))) add('a value', path, false);
  for (const wish of ours.wishes) {
    for (const rival of theirs.wishes) {
      const { path } = wish;
      if (path !== rival.path) {
        if (homeOf(path, one.state) === homeOf(rival.path, other.state) && wish.value !== rival.value)
          add('a value', 'the quota of one account', false);
      } else if (wish.value !== rival.value) add('a value', path, isPlain(path));
      else if (rolloutsOf(wish) !== rolloutsOf(rival))
        add('staging', `whether ${path} is staged`, isPlain(path));
      else if (schedulesOf(wish) !== schedulesOf(rival)) add('staging', `when ${path} may be written`, false);
      else if (!isPlain(path)) add('a value', path, false);
    }
  }
  const own = [ours, theirs].flatMap(({ wishes }) => hazardsIn(stateFrom(wishes))).map(({ what }) => what);
  for (const { what, paths } of hazardsIn(stateFrom([...ours.wishes, ...theirs.wishes]))) {
    const fromEach = [ours, theirs].every(({ wishes }) => wishes.some(({ path }) => paths.includes(path)));
    if (paths.length > 1 && fromEach)
      add(
        what.includes('SNMP') ? 'a lock-out' : 'bounds',
        paths.join(' and '),
        !own.includes(what) && paths.every(isPlain),
      );
  }
  return found;
}

const withAll = (node: Sight, fleet: readonly Sight[], configs: readonly Config[]) =>
  fleet
    .filter((other) => node.cluster && other.name !== node.name)
    .flatMap((other) => disagreements(node, other, configs));

/** `fleet` is every node, in the run or not. */
export function amongMembers(node: Outlook, fleet: readonly Sight[], configs: readonly Config[]): Outlook {
  const found = withAll(node, fleet, configs);
  return {
    ...node,
    refusals: [...node.refusals, ...found.filter(({ certain }) => certain).map(({ why }) => why)],
    doubtful: node.doubtful || found.length > 0,
  };
}

export function judgeDisagreements(run: Run, verdicts: Verdicts) {
  if (run.badInput) return;
  for (const node of run.nodes) {
    const write = run.sent.find((each) => each.node === node.name);
    for (const { kind, why } of withAll(node, run.start, run.configs).filter(({ certain }) => certain))
      verdicts.check(
        'cluster',
        `members disagree on ${kind}`,
        write && `${textOf(write)} was sent, but ${why}`,
      );
  }
}

/** A member may send what another has sent only if that is no longer in place. */
export function judgeSharedWrites(
  by: string,
  sent: readonly Sent[],
  members: readonly Member[],
  verdicts: Verdicts,
  forward: readonly Sent[] = withoutUndos(sent),
) {
  for (const write of forward) {
    const sender = named(members, write.node);
    const shared = write.changes.filter(({ path }) => members.some((other) => share(sender, other, path)));
    if (shared.length === 0) continue;
    const repeated = shared.filter((change) =>
      forward.some(
        (earlier) =>
          earlier.at < write.at &&
          !earlier.refused &&
          share(sender, named(members, earlier.node), change.path) &&
          earlier.changes.some((each) => same(each, change)),
      ),
    );
    const needless = repeated.find((change) => holds(write.before, change));
    verdicts.check(
      'cluster',
      `${by} sends a shared write once`,
      needless && `${textOf(write)} was sent, but another member had sent ${needless.path}`,
    );
    if (repeated.length > 0 && !needless) verdicts.check('cluster', 'an undone write is sent again');
  }
}

/** Judged only where one rollout counts one canary, and a healthy node that it changes shares nothing at all. */
export function judgeCountedCanary(run: Run, verdicts: Verdicts) {
  const [config, ...more] = run.configs.filter(isStaged);
  if (!config || more.length > 0 || Object.keys(run.flags).length > 0) return;
  if (config.rollout.canarySelector || (config.rollout.canary ?? 1) !== 1) return;
  const stagedOn = ({ needs }: Outlook) => needs.filter(({ askers }) => askers.includes(config));
  const isSound = (node: Outlook) =>
    !node.unread && !node.doubtful && !isCutOff(node) && node.refusals.length === 0;
  const alone = run.nodes.find((node) => !node.cluster && isSound(node) && stagedOn(node).length > 0);
  const staged = run.forward
    .filter(({ node }) => named(run.nodes, node))
    .map((write) => ({
      ...write,
      changes: write.changes.filter((change) =>
        stagedOn(named(run.nodes, write.node)).some((need) => same(need, change)),
      ),
    }))
    .filter(({ changes }) => changes.length > 0);
  const reaching = staged.find((write) => isShared(write, run.start));
  if (!alone || !reaching) return;
  verdicts.check(
    'cluster',
    'a counted canary reaches the fewest',
    reaching.node === staged[0].node &&
      `${textOf(reaching)} was a canary's, but ${alone.name} reaches no other node`,
  );
}
