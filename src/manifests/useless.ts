/** Settings that are legal, but will not do what their author hopes. */
import { Memo } from '../data/memo.js';
import { TABLES } from '../model/catalogue/index.js';
import type { AcmsConfig, Path } from '../model/config.js';
import { desiredTable, type Desired, type DesiredRow, type Setting } from '../model/desired.js';
import { LAYERS, fieldOf, type Layer, type TableName } from '../model/table.js';
import { instantOf } from '../model/times.js';
import { DAY } from '../text/duration.js';
import { fieldPath } from './check-row.js';
import { pathText, type Problem } from './problem.js';

/** The `id` and `config` rows take slots too. */
const FIXED_COLLECTIONS = 2;
/** A node's clock may be in any time zone. */

const NO_ROWS: readonly DesiredRow[] = [];

function warning({ config, path }: { config: AcmsConfig; path: Path }, message: string): Problem {
  return { severity: 'warning', message: `${pathText(path)}: ${message}`, place: config.locate(path) };
}

export function uselessInConfig(config: AcmsConfig): Problem[] {
  if (config.rows.length + config.prune.length === 0)
    return [warning({ config, path: ['spec'] }, 'declares nothing')];
  return config.rows.flatMap((row) =>
    TABLES[row.table].fields.flatMap(({ name, life }) => {
      if (!(name in row.values)) return [];
      const at = { config, path: fieldPath(row, name) };
      if (life === 'activeOnly' && config.scope === 'stored') {
        return [warning(at, 'has no stored value, so under scope: stored it is ignored; use scope: both')];
      }
      if (life === 'static' && config.scope === 'active' && config.mode === 'enforce') {
        return [
          warning(
            at,
            'cannot change while running, so under scope: active it is only compared; use scope: both',
          ),
        ];
      }
      return [];
    }),
  );
}

/** Rows and tables are shared between nodes, so each is judged once for the settings that bear on it. */
export function uselessOnNodes(states: readonly Desired[], now: Date): Problem[] {
  const problems: Problem[] = [];
  const judged = new Memo<true>();
  const judge = (memo: Memo<true>, check: () => Problem[]): void => {
    memo.value(() => {
      problems.push(...check());
      return true;
    });
  };
  for (const desired of states) {
    const rows = (table: TableName, layer: Layer): readonly DesiredRow[] =>
      desiredTable(desired, { table, layer })?.rows ?? NO_ROWS;
    // The running table takes the stored size at the next start.
    const storedSlots = rows('parameters', 'stored')[0]?.fields.get('total_entity_slots');
    for (const layer of LAYERS) {
      const setting = (table: TableName, field: string): Setting | undefined =>
        rows(table, layer)[0]?.fields.get(field);
      const eachRow = (table: TableName, given: unknown, check: (row: DesiredRow) => Problem[]): void => {
        const memo = judged.after([table, given]);
        judge(memo.step(rows(table, layer)), () => {
          for (const row of rows(table, layer)) if (isPresent(row)) judge(memo.step(row), () => check(row));
          return [];
        });
      };
      const snmp = setting('interfaces', 'snmp');
      const disabler = snmp?.value === 'disabled' ? snmp.config : undefined;
      const tick = Number(setting('parameters', 'timer_interval')?.value ?? defaultOf('timer_interval'));
      const size = Number(
        (storedSlots ?? setting('parameters', 'total_entity_slots'))?.value ??
          defaultOf('total_entity_slots'),
      );
      // Which of several configs disables SNMP makes no other warning, and there can be one for each node.
      eachRow('traps', disabler === undefined, (row) => uselessTrap(row, disabler));
      eachRow('collections', tick, (row) => uselessStorage(row, tick, now));
      judge(judged.after([size, rows('collections', layer)]), () =>
        overfull(rows('collections', layer), size),
      );
      problems.push(
        ...crowding(setting('parameters', 'max_logins')),
        ...tooManyPermanent(setting('tsc', 'perm_cps'), setting('tsc', 'cp_slots')),
      );
    }
  }
  return problems;
}

function isPresent({ presence }: DesiredRow): boolean {
  return presence.value === 'present';
}

function defaultOf(parameter: string): string | undefined {
  return fieldOf(TABLES.parameters, parameter)?.default;
}

function uselessTrap({ id, fields, presence }: DesiredRow, disabler: AcmsConfig | undefined): Problem[] {
  const [min, max] = [fields.get('min'), fields.get('max')];
  const [lowest, highest] = id.parameter === 'exists' ? ['0', '1'] : ['1', '8'];
  const idle = [
    ...(min?.value === lowest
      ? [warning(min, `never fires, since nothing is below ${lowest}; for exists, min: 1 fires on a stop`)]
      : []),
    ...(max?.value === highest
      ? [warning(max, `never fires, since nothing is above ${highest}; for exists, max: 0 fires on a start`)]
      : []),
  ];
  if (idle.length === 0 && [min, max].every((each) => (each?.value ?? '-1') === '-1')) {
    idle.push(warning(presence, 'has no threshold, so as a new row it never fires; give it a min or a max'));
  }
  // A new node has this row, so an import of one with snmp off must list it.
  const isFactory = id.entity === '*' && id.name === '*' && id.parameter === 'exists' && min?.value === '1';
  if (disabler && !(isFactory && disabler === presence.config))
    idle.push(warning(presence, `no trap is sent, since ${disabler.name} disables snmp`));
  return idle;
}

function uselessStorage({ fields }: DesiredRow, tick: number, now: Date): Problem[] {
  const [storage, interval, end] = ['state', 'interval', 'end'].map((name) => fields.get(`storage.${name}`));
  const problems: Problem[] = [];
  if (storage?.value === 'enabled' && fields.get('state')?.value !== 'enabled') {
    problems.push(
      warning(storage, 'no snapshot is written unless the collection is enabled too; add state: enabled'),
    );
  }
  if (interval && Number(interval.value) % tick !== 0) {
    const real = Math.ceil(Number(interval.value) / tick) * tick;
    problems.push(
      warning(
        interval,
        `snapshots will come every ${real} seconds, the next multiple of timer_interval (${tick})`,
      ),
    );
  }
  if (end && storage?.value === 'enabled' && (instantOf(end.value) ?? Infinity) < now.getTime() - DAY) {
    problems.push(warning(end, 'has passed, so no snapshot is written; move it, or use never'));
  }
  return problems;
}

function overfull(collections: readonly DesiredRow[], size: number): Problem[] {
  const first = collections.filter(isPresent)[Math.max(0, size - FIXED_COLLECTIONS)];
  const message = `does not fit a table of ${size} slots, ${FIXED_COLLECTIONS} of them fixed; raise total_entity_slots`;
  return first ? [warning(first.presence, message)] : [];
}

function crowding(maxLogins: Setting | undefined): Problem[] {
  const message = 'leaves no room for people: acmsctl takes one login, and SNMP another';
  return maxLogins && Number(maxLogins.value) < 3 ? [warning(maxLogins, message)] : [];
}

function tooManyPermanent(permanent: Setting | undefined, slots: Setting | undefined): Problem[] {
  const over = permanent && slots && Number(permanent.value) > Number(slots.value);
  return over ? [warning(permanent, `is more than the ${slots.value} that cp_slots has room for`)] : [];
}
