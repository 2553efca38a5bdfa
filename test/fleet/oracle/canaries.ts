/** No write passes a canary that has not vouched for it. Which nodes are picked by a count is left to the engine. */
import { matches, type Config, type Rollout } from '../scenario.js';
import type { Change, Sent } from '../world.js';
import { holds, same, type Outlook } from './outlook.js';
import { hasFailed, named, textOf, type Run, type Verdicts } from './run.js';

interface Stage {
  readonly name: string;
  readonly rollout: Rollout;
  /** Left out for the rollout that the flags add. */
  readonly config?: Config;
}

export const isStaged = ({ mode, rollout }: Config) => mode !== 'audit' && rollout !== undefined;

export function namedCanaries({ nodes }: Run, { rollout, config }: Omit<Stage, 'name'>) {
  const { canarySelector } = rollout;
  return nodes.filter(
    (node) =>
      canarySelector && !node.suspend && matches(canarySelector, node) && matches(config?.selector, node),
  );
}

export function judgeCanaries(run: Run, verdicts: Verdicts) {
  const { canary, canarySelector, batchSize, maxFailures } = run.flags;
  for (const config of run.configs.filter(isStaged)) {
    const rollout = { canary: 1, ...config.rollout, maxFailures: maxFailures ?? config.rollout.maxFailures };
    judgeStage(run, { name: config.name, rollout, config }, verdicts);
  }
  if ((canary ?? canarySelector ?? batchSize) === undefined) return;
  // Without a limit of their own, the flags take a config's.
  const limit =
    maxFailures ??
    Math.max(0, ...run.configs.filter(isStaged).map(({ rollout }) => rollout.maxFailures ?? 0));
  const rollout = {
    canary: canary ?? (canarySelector ? 1 : 0),
    canarySelector,
    batchSize,
    maxFailures: limit,
  };
  judgeStage(run, { name: 'the flags', rollout }, verdicts);
}

function judgeStage(run: Run, stage: Stage, verdicts: Verdicts) {
  const { rollout, config } = stage;
  const check = (rule: string, write: Sent | undefined, why: string) =>
    verdicts.check(
      'canary',
      rule,
      write && `${textOf(write)} passed the rollout of ${stage.name}, but ${why}`,
    );
  const asks = (node: Outlook, change: Change) =>
    !config || node.wishes.some((wish) => same(wish, change) && wish.askers.includes(config));
  const staged = (write: Sent) =>
    write.changes.filter((change) => asks(named(run.nodes, write.node), change));
  const writes = run.forward.filter((write) => named(run.nodes, write.node) && staged(write).length > 0);
  const needsOf = (node: Outlook) => node.needs.filter((need) => asks(node, need));
  const sentTo = (node: Outlook, time: number) =>
    run.sent.filter((write) => write.node === node.name && write.at < time);
  const stateAfter = (node: Outlook, write: Sent) =>
    write.node === node.name ? write.after : write.fellows[node.name];
  const reaching = (node: Outlook, time: number) =>
    run.sent.filter((write) => stateAfter(node, write) && write.at < time);
  const stateAt = (node: Outlook, time: number) =>
    reaching(node, time)
      .map((write) => stateAfter(node, write))
      .at(-1) ?? node.state;
  const hasShown = (node: Outlook, change: Change, time: number) =>
    holds(node.state, change) ||
    reaching(node, time).some((write) => holds(stateAfter(node, write), change) && write.readBackAt < time);

  const chosen = namedCanaries(run, stage);
  // A config's named canary does not wait for the waves of the flags.
  const early = config
    ? []
    : run.configs
        .filter(isStaged)
        .flatMap((other) => namedCanaries(run, { rollout: other.rollout, config: other }));
  const starters = [...new Set(writes.map(({ node }) => named(run.nodes, node)))];
  // Which of those the flag counts among its own canaries cannot be told from outside.
  if (early.length > 0 && chosen.length === 0 && rollout.canary > 0) return;
  // Nor can it be told whether a member was counted that had nothing left to send.
  const served = run.nodes.some(
    (node) => !starters.includes(node) && needsOf(node).some((need) => hasShown(node, need, Infinity)),
  );
  if (served && rollout.canary > 1) return;
  const standIns = chosen.some((node) => needsOf(node).length > 0) ? [] : starters.slice(0, rollout.canary);
  const canaries = [...new Set([...chosen, ...standIns])];
  const isAmong = (nodes: Outlook[], write: Sent) => nodes.some(({ name }) => name === write.node);
  const outside = writes.filter((write) => !isAmong([...chosen, ...early], write));
  const later = outside.filter((write) => !isAmong(canaries, write));
  const waiting = run.nodes.filter((node) => !canaries.includes(node) && needsOf(node).length > 0);
  if (waiting.length + outside.length === 0) return;

  for (const node of chosen) {
    const status = run.result?.nodes.find(({ name }) => name === node.name)?.status;
    if (
      node.unread ||
      node.refusals.length > 0 ||
      (status === 'refused' && sentTo(node, Infinity).length === 0)
    )
      check('a named canary is unread or refused', outside[0], `${node.name} is unread or refused`);
    for (const wish of config
      ? node.stranded.filter(
          (each) => asks(node, each) && !chosen.some((other) => hasShown(other, each, Infinity)),
        )
      : []) {
      const passing = outside.find((write) => staged(write).some((change) => same(change, wish)));
      check('a named canary cannot take a value', passing, `the application is stopped on ${node.name}`);
    }
  }

  const opensAt = later[0]?.at ?? Infinity;
  for (const node of canaries) {
    if (sentTo(node, opensAt).some(hasFailed)) {
      check('a canary fails', later[0], `a write had failed on ${node.name}`);
    } else if (config && later[0]) {
      const untried = needsOf(node).find(
        (need) => !hasShown(node, need, opensAt) || !holds(stateAt(node, opensAt), need),
      );
      check('the canaries go first', untried && later[0], `${node.name} had not shown ${untried?.path}`);
    } else if (later[0]) {
      const passes = (write: Sent) =>
        write.changes.some(
          (change) => node.needs.some((need) => same(need, change)) && !hasShown(node, change, write.at),
        );
      check("a flag's canaries go first", later.find(passes), `${node.name} had not shown it`);
    }
  }

  // A value that is hidden on the canaries is tried by one more node.
  for (const write of config ? later : []) {
    for (const change of staged(write)) {
      if (canaries.some((node) => hasShown(node, change, write.at))) continue;
      const trier = named(
        run.nodes,
        later.find((other) => staged(other).some((each) => same(each, change))).node,
      );
      const vouched = starters.some(
        (node) =>
          writes.some((other) => other.node === node.name && other.readBackAt < write.at) &&
          hasShown(node, change, write.at),
      );
      check(
        'a hidden value is tried alone',
        trier.name === write.node || vouched ? undefined : write,
        `${trier.name} had not shown it`,
      );
    }
  }

  const { batchSize, maxFailures = 0 } = rollout;
  if (batchSize === undefined || later.length === 0) return;
  const nodesOf = (some: Sent[]) => [...new Set(some.map(({ node }) => node))];
  const crowded = later.find(
    ({ at }) => nodesOf(later.filter((other) => other.at <= at && other.readBackAt > at)).length > batchSize,
  );
  check('a batch keeps its size', crowded, `its batch of ${batchSize} was full`);
  const failures = later.filter(hasFailed);
  const fatal = failures.find(({ node }) => node === nodesOf(failures)[maxFailures]);
  if (!fatal) return;
  const begun = nodesOf(later.filter(({ at }) => at <= fatal.at));
  const beyond = nodesOf(later).filter((node) => !begun.includes(node))[batchSize - 1];
  check(
    'too many failures halt',
    later.find(({ node }) => node === beyond),
    `more than ${maxFailures} nodes had failed`,
  );
}
