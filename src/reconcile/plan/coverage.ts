/** How much of a staged config a node can try. A canary vouches for no value that it never got. */
import { TABLES } from '../../model/catalogue/index.js';
import { rolloutOf } from '../../model/config.js';
import { isEnforced, type Desired, type Setting } from '../../model/desired.js';
import { placeOf } from './changes.js';
import type { Coverage } from './plan.js';
import type { Unmet } from './unmet.js';

/** By the name of each config with a rollout that selects the node. Undefined if there is none. */
export function coverageOf(desired: Desired, unmet: readonly Unmet[]): Record<string, Coverage> | undefined {
  const entries = desired.configs.filter(rolloutOf).map(({ name }): [string, Coverage] => {
    const unwritable = unmet.filter(({ writable, askers }) => !writable && askers.includes(name));
    const untried = [...overridden(desired, name), ...unwritable.map(({ place }) => place)];
    return [name, { untried, unwritable: unwritable.length > 0 }];
  });
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

function overridden({ tables }: Desired, config: string): string[] {
  const loses = (setting: Setting): boolean =>
    setting.askers.includes(config)
      ? !isEnforced(setting)
      : setting.overrides.some((claim) => claim.config.name === config);
  return tables.flatMap((table) =>
    table.rows.flatMap(({ key, presence, fields }) => {
      const { rows, fields: all } = TABLES[table.table];
      const lost =
        rows === 'managed' && loses(presence)
          ? [undefined, ...all.map(({ name }) => name)]
          : [...fields].filter(([, setting]) => loses(setting)).map(([name]) => name);
      return lost.map((field) => placeOf(table, key, field));
    }),
  );
}
