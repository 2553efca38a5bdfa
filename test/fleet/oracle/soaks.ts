/** A wave passes only after its soak, and only if it is healthy. `onFailure: rollback` then takes the change back. */
import { MINUTE } from '../calendar.js';
import type { Config } from '../scenario.js';
import { CUTS_ACCESS, nameOf } from '../settings.js';
import { homeOf } from '../state.js';
import type { Sent } from '../world.js';
import { isStaged } from './canaries.js';
import { hazardsIn, isCutOff, isUnread } from './hazards.js';
import { holds, same, withChanges } from './outlook.js';
import { hasFailed, named, textOf, type Run, type Verdicts } from './run.js';
import { waivedOn } from './waivers.js';

/** The writes that a config asks for, with only its values. */
function writesOf(config: Config, run: Run): Sent[] {
  return run.forward.flatMap((write) => {
    const { wishes = [] } = named(run.nodes, write.node) ?? {};
    const changes = write.changes.filter((change) =>
      wishes.some((wish) => same(wish, change) && wish.askers.includes(config)),
    );
    return changes.length > 0 ? [{ ...write, changes }] : [];
  });
}

export function judgeSoaks(run: Run, verdicts: Verdicts, configs = run.configs) {
  for (const config of configs.filter(isStaged)) {
    const writes = writesOf(config, run);
    if (writes.length === 0) continue;
    const fall = config.rollout.soak && judgeHealth(run, config, writes, verdicts);
    if (config.rollout.soak) judgeTimes(run, config, writes, verdicts);
    const isCanary = (name: string) => name === writes[0].node;
    const limit = run.flags.maxFailures ?? config.rollout.maxFailures ?? 0;
    const failure = fall || writes.find(hasFailed);
    if (failure && (limit === 0 || isCanary(failure.node))) judgeHalt(run, config, writes, verdicts);
  }
}

function judgeTimes(run: Run, { name, rollout }: Config, writes: Sent[], verdicts: Verdicts) {
  const soak = rollout.soak * MINUTE;
  const firsts = writes.filter(
    (write) => !write.refused && writes.find(({ node }) => node === write.node) === write,
  );
  const size = rollout.canarySelector
    ? Infinity
    : Math.max(rollout.canary ?? 1, rollout.batchSize ?? Infinity);
  const canaries = rollout.canarySelector ? Infinity : (rollout.canary ?? 1);
  for (const [index, write] of firsts.entries()) {
    const soaking = firsts.slice(0, index).filter(({ time }) => write.time < time + soak);
    const early = soaking.length >= size || (index >= canaries && soaking.includes(firsts[0]));
    if (index >= Math.min(size, canaries))
      verdicts.check(
        'soak',
        'a wave waits for the one before',
        early && `${textOf(write)} was sent while ${name} soaked on ${soaking[0].node}`,
      );
  }
  if (run.exit === 0)
    verdicts.check(
      'soak',
      'the last wave soaks too',
      run.ended < writes.at(-1).time + soak && `it exited 0 before ${name} had soaked`,
    );
}

/** The first ailment that struck a node while it soaked. */
function judgeHealth(run: Run, config: Config, writes: Sent[], verdicts: Verdicts) {
  const { soak, maxFailures = 0 } = config.rollout;
  const falls = run.falls.filter(({ node, at, time }) =>
    writes.some(
      (write) => write.node === node && !write.refused && write.at < at && time < write.time + soak * MINUTE,
    ),
  );
  for (const fall of falls) {
    const halts = (run.flags.maxFailures ?? maxFailures) === 0 || fall.node === writes[0].node;
    // A node of the same wave may have been held by another rollout until now.
    const next = writes.find(({ time }) => time >= fall.time + soak * MINUTE);
    const what = `${fall.node} ${fall.ailment} while ${config.name} soaked`;
    verdicts.check(
      'soak',
      `no wave follows a node that ${fall.ailment}`.replace(/that (ORDERS|qti)/, 'where $1'),
      halts && next && `${textOf(next)} was sent, but ${what}`,
    );
    verdicts.check('soak', 'an unhealthy wave is no success', run.exit === 0 && `it exited 0, but ${what}`);
  }
  return falls[0];
}

function judgeHalt(run: Run, config: Config, writes: Sent[], verdicts: Verdicts) {
  const kept = run.configs.every(({ rollout }) => !rollout?.onFailure);
  for (const name of new Set(writes.map(({ node }) => node))) {
    const [start, end] = [named(run.start, name), named(run.end, name)];
    const own = writes.filter(({ node }) => node === name);
    const changes = own
      .filter(({ refused }) => !refused)
      .flatMap((write) => write.changes.filter((change) => !holds(write.before, change)));
    const left = changes.find((change) => holds(end.state, change) && !holds(start.state, change));
    if (changes.length === 0) continue;
    if (kept) {
      const back = run.sent.find((write) => write.node === name && !run.forward.includes(write));
      if (!run.sent.some((write) => write.node === name && hasFailed(write)))
        verdicts.check(
          'soak',
          'a halt keeps the change',
          back && `${textOf(back)} was sent, but nothing asks for a rollback`,
        );
    } else if (config.rollout.onFailure) {
      const before = changes.map(({ path }) => ({ path, value: start.state[path] }));
      const isWaived = waivedOn(end, run, run.ended);
      const cannot =
        isCutOff(end) ||
        end.refuses ||
        hazardsIn(withChanges(end.state, before)).length > 0 ||
        before.some(
          ({ path, value }) =>
            isUnread(end, path) ||
            isWaived(path) ||
            CUTS_ACCESS[nameOf(path)] === value ||
            homeOf(path, end.state) !== homeOf(path, start.state),
        );
      if (cannot) verdicts.check('soak', 'a node cannot be rolled back', run.exit === 0 && 'it exited 0');
      else
        verdicts.check(
          'soak',
          name === writes[0].node ? 'the first node is rolled back' : 'a later node is rolled back',
          left && `${name} keeps ${left.path}=${left.value} of ${config.name}, which was to be rolled back`,
        );
    }
  }
}
