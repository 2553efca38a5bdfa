/**
 * Judges each command by the docs, from what the simulated nodes held and were sent. Nothing in this folder
 * imports the engine, so a wrong rule there is not repeated here.
 */
import { isDeepStrictEqual } from 'node:util';
import { matches, type Config } from '../scenario.js';
import type { Sight } from '../world.js';
import { isStaged, judgeCanaries } from './canaries.js';
import { amongMembers, judgeCountedCanary, judgeDisagreements, judgeSharedWrites } from './clusters.js';
import { judgeExitStatus } from './exit-status.js';
import { changesSince, judgeGuards, judgeLockouts } from './guards.js';
import { judgeLiveness } from './liveness.js';
import { outlookOf, type Outlook } from './outlook.js';
import { changesTo, effectsOf, judgeRollback, rollbackOutlook } from './rollback.js';
import { forwardOf, lostValues, named, type Observed, type Run, type Verdicts } from './run.js';
import { judgeSoaks } from './soaks.js';
import { expiresBetween, judgeAudit, judgeWaivers, waivedOn } from './waivers.js';
import { judgeNewHolds, judgeWindows } from './windows.js';

const MAX_DELETES = 10;

export class Oracle {
  private plan: Run | undefined;
  /** The last run in the journal that is not itself a rollback. */
  private last: Run | undefined;
  private rolledBack = false;

  constructor(private readonly verdicts: Verdicts) {}

  judge(seen: Observed, configs: readonly Config[]) {
    judgeLockouts(seen.sent, this.verdicts);
    if (seen.kind === 'drift') return judgeAudit(freshRunOf(seen, configs), this.verdicts);
    if (seen.kind === 'rollback') return this.rollback(seen);
    const run = seen.kind === 'apply --plan' ? this.savedPlan(seen, configs) : this.fresh(seen, configs);
    if (run.kind === 'plan') this.plan = run;
    else if (run.sent.length > 0) [this.last, this.rolledBack] = [run, false];
  }

  private fresh(seen: Observed, configs: readonly Config[]) {
    const run = freshRunOf(seen, configs);
    judgeDisagreements(run, this.verdicts);
    judgeCountedCanary(run, this.verdicts);
    this.common(run, run.start, true);
    judgeExitStatus(run, this.verdicts);
    return run;
  }

  /** A saved plan knows the waivers of its day, and holds them against the present time. */
  private savedPlan(given: Observed, today: readonly Config[]) {
    const { nodes = [], configs = [], start = [], waivers = [], began, exit } = this.plan ?? {};
    const seen = { ...given, waivers: given.informed ? [...waivers, ...given.waivers] : waivers };
    const isSame = !given.informed || isDeepStrictEqual([configs, waivers], [today, given.waivers]);
    const planned = seen.start.filter(({ name }) => named(nodes, name));
    const run = runOf(seen, configs, planned, (sight) => {
      const now = amongMembers(
        outlookOf(sight, configs, seen.flags.maxDeletes ?? Infinity, waivedOn(sight, this.plan, began)),
        seen.start,
        configs,
      );
      const then = named(nodes, sight.name);
      return { ...now, refusals: [...then.refusals, ...changesSince(then, sight), ...now.refusals] };
    });
    this.common(
      run,
      start,
      exit !== 1 &&
        isSame &&
        !expiresBetween(waivers, began, seen.began) &&
        isDeepStrictEqual(start, seen.start),
    );
    const fresh = freshRunOf(seen, configs);
    judgeExitStatus(
      { ...run, nodes: run.nodes.map((node) => ({ ...node, wishes: named(fresh.nodes, node.name).wishes })) },
      this.verdicts,
    );
    if (given.informed) judgeNewHolds(run, today, this.verdicts);
    return run;
  }

  private rollback(given: Observed) {
    const [seen, past] = [{ ...given, waivers: given.informed ? given.waivers : [] }, this.last];
    const changed = past
      ? seen.start.filter(
          ({ name, suspend }) =>
            (!suspend && changesTo(past, name).length > 0) || past.forward.some(({ node }) => node === name),
        )
      : [];
    const limit = seen.flags.maxDeletes ?? MAX_DELETES;
    const run = runOf(seen, [], changed, (sight) =>
      rollbackOutlook(sight, past, limit, waivedOn(sight, seen, seen.began)),
    );
    if (past && lostValues(past)) return judgeWaivers(run, this.verdicts);
    const { selector, canarySelector } = seen.flags;
    const standing = changed.filter(({ name }) => effectsOf(past, name).length > 0);
    const inRun = standing.filter((node) => matches(selector, node));
    const isWaived = (node: Outlook) =>
      node.wishes.some(({ path }) => waivedOn(node, seen, seen.began)(path));
    const plain =
      past &&
      !run.nodes.some(isWaived) &&
      inRun.some((node) => matches(canarySelector, node)) &&
      !past.sent.some(({ refused }) => refused);
    // Flags pick among the nodes in the journal, which need not have a member that was only reached.
    const isPicked = ({ name }: Sight) =>
      !(selector ?? canarySelector) || past.forward.some(({ node }) => node === name);
    if (run.nodes.every(isPicked))
      this.common(run, past?.start ?? [], plain && isDeepStrictEqual(past.end, seen.start));
    else judgeGuards(run, past.start, this.verdicts);
    if (!past) return;
    judgeRollback({ ...run, nodes: run.nodes.filter(isPicked) }, past, this.verdicts);
    if (this.rolledBack) this.verdicts.check('guards', 'a rollback is typed again');
    this.rolledBack ||= run.sent.length > 0;
  }

  private common(run: Run, planned: readonly Sight[], undisturbed: boolean) {
    judgeSharedWrites(run.kind, run.sent, run.start, this.verdicts, run.forward);
    judgeGuards(run, planned, this.verdicts);
    judgeWaivers(run, this.verdicts);
    judgeWindows(run, this.verdicts);
    judgeSoaks(run, this.verdicts);
    if (run.kind !== 'plan' && !run.badInput) judgeCanaries(run, this.verdicts);
    judgeLiveness(run, undisturbed, this.verdicts);
    if (run.forward.length < run.sent.length) this.verdicts.check('guards', 'a failure is undone');
  }
}

/** What the manifests ask of the fleet as the run begins. */
export function freshRunOf(seen: Observed, configs: readonly Config[]) {
  const limit = seen.flags.maxDeletes ?? MAX_DELETES;
  return runOf(seen, configs, seen.start, (sight) =>
    amongMembers(outlookOf(sight, configs, limit, waivedOn(sight, seen, seen.began)), seen.start, configs),
  );
}

function runOf(
  seen: Observed,
  configs: readonly Config[],
  candidates: readonly Sight[],
  outlook: (sight: Sight) => Outlook,
): Run {
  const nodes = candidates.filter((sight) => matches(seen.flags.selector, sight)).map(outlook);
  const badInput =
    !nodes.some((node) => matches(seen.flags.canarySelector, node)) ||
    configs
      .filter((config) => isStaged(config) && nodes.some((node) => matches(config.selector, node)))
      .some(({ rollout }) => !seen.start.some((node) => matches(rollout.canarySelector, node)));
  return { ...seen, configs, nodes, badInput, forward: forwardOf(seen.sent, seen.start, configs) };
}
