/** Nothing is written for a config that is suspended or outside its windows. Worked out hour by hour, with no library. */
import { hourOf, instantOf, localHourOf } from '../calendar.js';
import { matches, type Config, type Window } from '../scenario.js';
import { holds, same } from './outlook.js';
import { named, textOf, type Run, type Verdicts } from './run.js';
import type { Wish } from './wishes.js';

const hoursFrom = (first: number, length: number) => Array.from({ length }, (_, index) => first + index);

function includes(window: Window, hour: number) {
  if ('daily' in window)
    return hoursFrom(hour - window.hours + 1, window.hours).some(
      (each) => localHourOf(each) === window.daily,
    );
  return (window.from ?? -Infinity) <= hour && hour < (window.until ?? Infinity);
}

function isClosed({ windows = [] }: Config, hour: number) {
  const [allows, denies] = ['allow', 'deny'].map((kind) => windows.filter((each) => each.kind === kind));
  const isIn = (window: Window) => includes(window, hour);
  return denies.some(isIn) || (allows.length > 0 && !allows.some(isIn));
}

function isHeld(config: Config, time: number, { flags }: Run) {
  return config.suspend || (!flags.ignoreWindows && isClosed(config, hourOf(time)));
}

/** At any time of the run. */
export function mayBeHeld({ askers }: Wish, run: Run) {
  const hours = hoursFrom(hourOf(run.began), hourOf(run.ended) - hourOf(run.began) + 1);
  return askers.some((config) => hours.some((hour) => isHeld(config, Date.parse(instantOf(hour)), run)));
}

export function judgeWindows(run: Run, verdicts: Verdicts) {
  if (run.kind === 'plan' || run.badInput) return;
  for (const node of run.nodes) {
    const writes = run.forward.filter((write) => write.node === node.name);
    for (const wish of node.wishes.filter((each) => !holds(node.state, each))) {
      const write = writes.find(({ changes, action }) =>
        changes.slice(0, action === 'add' ? 1 : undefined).some((change) => same(change, wish)),
      );
      if (!write && !node.needs.includes(wish)) continue;
      for (const config of wish.askers.filter(({ suspend, windows }) => suspend || windows?.length > 0)) {
        const time = write?.time ?? run.ended;
        const breach =
          write && isHeld(config, time, run) && `${textOf(write)} was sent, but ${config.name} is held`;
        verdicts.check('window', caseOf(config, time, write !== undefined, run), breach);
      }
    }
    judgeOpenings(run, node.name, verdicts);
  }
}

/** A freeze that was declared after a plan was saved holds it too. */
export function judgeNewHolds(run: Run, today: readonly Config[], verdicts: Verdicts) {
  for (const node of run.nodes) {
    for (const need of node.needs) {
      const write = run.forward.find(
        (each) =>
          each.node === node.name &&
          each.changes.slice(0, each.action === 'add' ? 1 : undefined).some((change) => same(change, need)),
      );
      const held = today.find(
        (config) =>
          matches(config.selector, node) &&
          config.mode !== 'audit' &&
          !run.configs.includes(config) &&
          named(need.askers, config.name) &&
          isHeld(config, write?.time ?? run.began, run),
      );
      if (held)
        verdicts.check(
          'window',
          'a newer hold stops a saved plan',
          write && `${textOf(write)} was sent, but ${held.name} is held now`,
        );
    }
  }
}

function caseOf(config: Config, time: number, written: boolean, run: Run) {
  const [was, is] = [run.began, time].map((each) => isClosed(config, hourOf(each)));
  if (config.suspend) return run.flags.ignoreWindows ? 'suspend is not ignored' : 'a suspended config waits';
  if (is && run.flags.ignoreWindows)
    return written ? 'a closed window is ignored' : 'something else holds it';
  if (is) return was ? `${run.kind} waits for a window` : 'a window closes between waves';
  if (!written) return 'something else holds it';
  return isClosed(config, hourOf(time) - 1)
    ? 'drift is fixed after the opening'
    : 'an open window lets it pass';
}

function judgeOpenings(run: Run, name: string, verdicts: Verdicts) {
  const hour = hourOf(run.began);
  if (hourOf(run.ended) !== hour) return;
  for (const { config: held, opens } of named(run.result?.nodes ?? [], name)?.holds ?? []) {
    const config = named(run.configs, held);
    if (config.suspend) continue;
    const next = hoursFrom(hour, 72).find((each) => !isClosed(config, each));
    const expected = next === undefined ? undefined : instantOf(next);
    verdicts.check(
      'window',
      'the next opening is told',
      opens !== expected && `${held} is said to open at ${opens}, and opens at ${expected}`,
    );
  }
}
