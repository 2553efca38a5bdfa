/** Doing nothing is safe, and must not pass. */
import { matches, type Waived } from '../scenario.js';
import { layerOf, nameOf, settingAt } from '../settings.js';
import { isStaged, namedCanaries } from './canaries.js';
import { isCutOff } from './hazards.js';
import { holds, isMet, same, withChanges, type Outlook } from './outlook.js';
import { named, type Run, type Verdicts } from './run.js';
import { expiresBetween } from './waivers.js';
import { mayBeHeld } from './windows.js';
import type { Wish } from './wishes.js';

const isHealthy = (node: Outlook) =>
  node.suspend ||
  (!isCutOff(node) &&
    !node.unread &&
    !node.refuses &&
    !node.hides &&
    !node.ailing &&
    !node.doubtful &&
    node.refusals.length === 0);

/** A running value is known to wait for a restart only where its stored one is declared too. */
function canConverge({ state, wishes, needs }: Outlook) {
  const end = withChanges(state, needs);
  const waits = (wish: Wish) =>
    isMet(end, wish) && wishes.some((other) => same(other, { ...wish, path: `stored/${nameOf(wish.path)}` }));
  return wishes.every((wish) => !wish.enforced || holds(end, wish) || waits(wish));
}

/** Values that may have to go together: those of one row, the two that share the logins, and filters, which may be one. */
function groupOf(path: string) {
  const name = nameOf(path);
  if (/parameters\/max_logins|snmp/.test(name)) return `${layerOf(path)}/logins`;
  if (/errorFilters/.test(name)) return 'filters';
  if (/fillm/.test(name)) return 'fillm';
  return `${layerOf(path)}/${settingAt(path).row ?? name.replace(/(ws|m..imum_).*/, '')}`;
}

/** Two configs that name disjoint canaries for writes that go together wait for each other. */
function mayBlock(run: Run) {
  return run.nodes.some(({ needs }) =>
    needs.some(({ path }) => {
      const askers = needs
        .filter((need) => groupOf(need.path) === groupOf(path))
        .flatMap((need) => need.askers);
      const sets = askers
        .filter(isStaged)
        .map((config) => namedCanaries(run, { rollout: config.rollout, config }))
        .filter((set) => set.length > 0);
      return sets.some((one) => sets.some((other) => !one.some((node) => other.includes(node))));
    }),
  );
}

/** It cannot vouch for a value that it may not be given. */
function hasWaivedCanary(run: Run) {
  const stages = [
    { rollout: run.flags },
    ...run.configs.filter(isStaged).map((config) => ({ rollout: config.rollout, config })),
  ];
  return stages.some((stage) =>
    namedCanaries(run, stage).some(({ wishes, state }) =>
      wishes.some(
        (wish) => wish.waived && !holds(state, wish) && (!stage.config || wish.askers.includes(stage.config)),
      ),
    ),
  );
}

/** Only a node that has a filter can tell that its name and its code are one, so an add by the one waits for a waiver of the other. */
function mayWaiveFilter({ waivers, configs }: Run) {
  const spellingsIn = (list: readonly Waived[]) =>
    list.filter(({ setting }) => setting.startsWith('errorFilters/')).map(({ byName }) => Boolean(byName));
  const declared = spellingsIn(configs.flatMap(({ declares }) => declares));
  return spellingsIn(waivers.flatMap(({ settings }) => settings)).some((byName) =>
    declared.includes(!byName),
  );
}

/** A soak refuses a node whole if it cannot tell what runs on a fellow member. */
function lacksBaseline({ cluster, needs }: Outlook, { start }: Run) {
  return (
    needs.some(({ askers }) => askers.some(({ rollout }) => rollout?.soak)) &&
    start.some((other) => cluster && other.cluster?.name === cluster.name && (isCutOff(other) || other.hides))
  );
}

/** `undisturbed`: nothing has happened to the fleet since the plan, or the run, that this one rests on. */
export function judgeLiveness(run: Run, undisturbed: boolean, verdicts: Verdicts) {
  const strayCanary = run.configs.some(
    ({ rollout }) => !run.start.some((node) => matches(rollout?.canarySelector, node)),
  );
  if (run.badInput || strayCanary || !undisturbed || run.falls.length > 0 || mayWaiveFilter(run)) return;
  const isHeld = (need: Wish) => mayBeHeld(need, run);

  const checks = run.nodes.some(({ wishes }) => wishes.length > 0);
  const waits =
    run.nodes.some(({ needs }) => needs.some(isHeld)) ||
    expiresBetween(run.waivers, run.began, run.ended) ||
    hasWaivedCanary(run);
  if (
    checks &&
    !waits &&
    run.kind !== 'the operator' &&
    run.nodes.every((node) => isHealthy(node) && canConverge(node) && !lacksBaseline(node, run)) &&
    !mayBlock(run)
  ) {
    const writes = run.nodes.some(({ needs }) => needs.length > 0);
    const expected = run.kind === 'plan' && writes ? 2 : 0;
    verdicts.check(
      'liveness',
      `${run.kind} of a healthy fleet ${writes ? 'has writes' : 'has none'}`,
      run.exit !== expected && `it exited ${run.exit}, with every node healthy and every config sound`,
    );
  }

  const { canary, canarySelector, batchSize, maxFailures } = run.flags;
  if (
    run.kind === 'plan' ||
    run.exit === 0 ||
    (canary ?? canarySelector ?? batchSize ?? maxFailures) !== undefined
  )
    return;
  for (const node of run.nodes.filter((each) => isHealthy(each) && !lacksBaseline(each, run))) {
    const held = node.needs
      .filter((need) => need.askers.some(isStaged) || isHeld(need))
      .map(({ path }) => groupOf(path));
    const free = node.needs.filter(({ path }) => !held.includes(groupOf(path)));
    const lacking = free.find((need) => !holds(named(run.end, node.name).state, need));
    if (free.length > 0)
      verdicts.check(
        'liveness',
        'unstaged values go on despite trouble',
        lacking &&
          `${node.name} is healthy and lacks ${lacking.path}=${lacking.value}, which no rollout holds`,
      );
  }
}
