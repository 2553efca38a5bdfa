/** What a rollback must do, from what the run that it takes back was seen to do. */
import { CUTS_ACCESS, layerOf, nameOf, settingAt } from '../settings.js';
import { homeOf } from '../state.js';
import type { Sight } from '../world.js';
import { hazardsIn, isUnread } from './hazards.js';
import { withChanges, type Outlook } from './outlook.js';
import { named, type Run, type Verdicts } from './run.js';
import { share } from './stores.js';

/** What a run wrote to a node, through it or through a member that shares the value. */
export function changesTo(run: Run, name: string) {
  return run.forward
    .filter(({ refused }) => !refused)
    .flatMap(({ node, changes }) =>
      changes.filter(
        ({ path }) => node === name || share(named(run.start, node), named(run.start, name), path),
      ),
    );
}

/** The values that a run left changed on a node. */
export function effectsOf(run: Run, name: string) {
  const [before, after] = [named(run.start, name).state, named(run.end, name).state];
  const written = changesTo(run, name);
  const isWritten = (path: string) =>
    written.some(
      (change) => change.path === path || (change.value === 'absent' && path.startsWith(`${change.path}/`)),
    );
  return Object.keys(before)
    .filter((path) => isWritten(path) && before[path] !== undefined && before[path] !== after[path])
    .filter((path) => CUTS_ACCESS[nameOf(path)] !== before[path])
    .map((path) => ({ path, home: homeOf(path, before), value: before[path], written: after[path] }));
}

export function rollbackOutlook(
  sight: Sight,
  past: Run,
  maxDeletes: number,
  isWaived: (path: string) => boolean,
): Outlook {
  const { state } = sight;
  const effects = effectsOf(past, sight.name);
  const wishes = effects.map(({ path, value }) => ({
    path,
    value,
    enforced: true,
    waived: isWaived(path),
    askers: [],
  }));
  const readable = effects.filter(({ path }) => !isUnread(sight, path));
  const lacking = readable.filter(({ path, home, value }) => state[home] !== value && !isWaived(path));
  const needs = wishes.filter((wish) => lacking.some(({ path }) => path === wish.path));
  const isNeeded = (path: string) => needs.some((need) => need.path === path);
  const deletes = needs.filter(({ value }) => value === 'absent').length;
  const refusals = [
    ...lacking
      .filter(
        ({ path, home, written }) =>
          state[path] !== undefined && (state[home] !== written || homeOf(path, state) !== home),
      )
      .map(({ path }) => `${path} has changed since the run`),
    // What is safe only together with a waived value waits for it, and the rest goes on.
    ...(wishes.some(({ waived }) => waived) ? [] : hazardsIn(withChanges(state, needs)))
      .filter(({ paths }) => paths.some(isNeeded))
      .map(({ what }) => what),
    ...(state['stored/interfaces/rpc'] === 'disabled' &&
    needs.some(({ path, value }) => path === 'stored/interfaces/snmp' && value === 'disabled')
      ? ['the manager would start with no interface']
      : []),
    ...(deletes > maxDeletes ? [`${deletes} deletions are too many`] : []),
  ];
  const unread = readable.length < effects.length;
  return { ...sight, wishes, needs, stranded: [], unread, refusals, doubtful: false };
}

export function judgeRollback(run: Run, past: Run, verdicts: Verdicts) {
  if (run.exit !== 0) return;
  for (const { name, restarts } of run.nodes) {
    const [then, { state }] = [named(past.start, name), named(run.end, name)];
    const effects = effectsOf(past, name);
    // What lives only in a running application went with it.
    const left = effects.find(
      ({ path, home, value }) =>
        state[home] !== value && !(settingAt(path).life === 'running' && state[path] === undefined),
    );
    if (effects.length > 0)
      verdicts.check(
        'exit status',
        'rollback exits 0',
        left && `${name} has ${left.path}=${state[left.home]}, and had ${left.value} before the run`,
      );

    const running = effects.find(({ path, written }) => {
      const active = `active/${nameOf(path)}`;
      const takenBack = run.forward.some(
        ({ node, changes }) => node === name && changes.some((change) => change.path === path),
      );
      return (
        takenBack && layerOf(path) === 'stored' && state[active] === written && then.state[active] !== written
      );
    });
    if (!running || restarts === then.restarts) continue;
    const findings = run.result.nodes.find((node) => node.name === name)?.findings ?? [];
    const silent = !findings.some(({ type }) => type === 'PendingRestart');
    verdicts.check(
      'exit status',
      'a rollback waits for a restart',
      silent && `${name} still runs on ${nameOf(running.path)}=${running.written}, and no finding says so`,
    );
  }
}
