/** The say that other members' configs have in a write to a shared file. Those that are valid and disagree are a conflict. */
import type { Hold } from '../../model/controls.js';
import { desiredTable, isEnforced, type Desired, type Setting } from '../../model/desired.js';
import { displayName, type AcmsNode } from '../../model/node.js';
import { mayBeSameRow } from '../../model/rows.js';
import type { Write } from '../../reconcile/port.js';
import { freezeOf } from '../configs/freeze.js';
import type { ConfigEntry } from '../resources/entries.js';
import { desiredBefore, type Assignment } from './assignment.js';

/** An invalid config may have declared anything. */
export function brokenFellowOf(write: Write, assignment: Assignment): string | undefined {
  for (const { node, configs } of reachedBy(write, assignment)) {
    const broken = configs.find(({ parsed }) => parsed.problem !== undefined);
    if (broken) return `the AcmsConfig ${broken.name} of ${node.name} is invalid`;
  }
  return undefined;
}

/** Of the frozen configs that have dropped what the write would undo. */
export function fellowFreezesOn(write: Write, assignment: Assignment, now: Date): Hold[] {
  return reachedBy(write, assignment).flatMap(({ node, configs }) =>
    configs.flatMap((config) => {
      const freeze = config.earlier && freezeOf(config, now);
      if (!freeze) return [];
      const undone = undoneBy(write, desiredBefore(configs, node, config));
      return config.earlier.partial || undone.some(({ askers }) => askers.includes(config.name))
        ? freeze
        : [];
    }),
  );
}

/** A suspended member keeps nothing from the others. */
function reachedBy(
  { reaches = [] }: Write,
  { fellows }: Assignment,
): { node: AcmsNode; configs: readonly ConfigEntry[] }[] {
  return fellows.flatMap(
    ({
      entry: {
        parsed: { value: node },
      },
      configs,
    }) => (node && !node.spec.suspend && reaches.includes(displayName(node)) ? { node, configs } : []),
  );
}

/** The enforced settings that the write goes against. */
function undoneBy(write: Write, desired: Desired): Setting[] {
  const { action, table, key, values } = write;
  const presence = action === 'delete' ? 'absent' : 'present';
  return (desiredTable(desired, write)?.rows ?? [])
    .filter((row) => row.key === key || mayBeSameRow(table, write, row))
    .flatMap((row) => [
      ...(row.presence.value === presence ? [] : [row.presence]),
      ...[...row.fields].flatMap(([field, setting]) =>
        field in values && values[field] !== setting.value ? setting : [],
      ),
    ])
    .filter(isEnforced);
}
