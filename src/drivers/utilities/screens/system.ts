/** SHOW ACC, TSC, QTI, CP, EXC and SERVER with /FULL. One screen holds both layers. */
import { TABLES } from '../../../model/catalogue/index.js';
import { startsAs } from '../../../model/quotas.js';
import { makeRow, type Row } from '../../../model/rows.js';
import { layersOf, type Field, type Layer, type TableName, type Values } from '../../../model/table.js';
import type { Read } from '../../../reconcile/port.js';
import { cell } from './cells.js';
import { fieldsByLabel } from './labels.js';
import { CUT_OFF, isCut, ScreenError, wordsOf, type Line, type Screen, type Word } from './lines.js';
import { processesOn, type ProcessScreen } from './processes.js';

const KEY_LABELS: Readonly<Partial<Record<TableName, Readonly<Record<string, RegExp>>>>> = {
  applications: { name: /^appl(?:ication)? name +(\S+)$/i },
  servers: { application: /^appl(?:ication)? name +(\S+)$/i, name: /^server name +(\S+)$/i },
};

const USER_NAME = /^user ?name +(\S+)$/i;
const MAX_LABEL_WORDS = 5;

/** A value, or why there is none. */
type Reading = { readonly value: string } | { readonly doubt: string };

/** `old` says that the node warned of stale data; with no row marked, that is about all of them. */
export function readSystem(screen: Screen, layer: Layer, old: boolean): Read {
  const { table } = screen;
  const processes = processesOn(screen);
  const [first] = processes;
  if (first === undefined) throw new ScreenError('it has no CONFIGURATION section; the command needs /FULL');
  const allStale = old && !processes.some(({ stale }) => stale);
  const labels = fieldsByLabel(table);
  const unreadFields: Record<string, string> = {};

  const valuesOf = (process: ProcessScreen, of: Layer): Values => {
    const values: Record<string, string> = {};
    for (const [name, reading] of settingsOf(process, table, labels, of)) {
      if ('value' in reading) values[name] = reading.value;
      else if (of === layer) unreadFields[name] = reading.doubt;
    }
    return values;
  };
  const rows = processes.map((process): Row => {
    const { accountFrom } = TABLES[table];
    const account =
      accountFrom?.table === table
        ? valuesOf(process, 'stored')[accountFrom.field]
        : identity(process, USER_NAME)?.toUpperCase();
    return {
      ...makeRow(table, idOf(process, table), valuesOf(process, layer)),
      ...(process.stale || allStale ? { stale: true } : {}),
      ...(account === undefined ? {} : { account }),
    };
  });

  const live = new Set(rows.filter(({ stale }) => stale !== true).map(({ key }) => key));
  const current = rows.filter(({ key, stale }) => stale !== true || !live.has(key));
  if (table === 'cp') {
    const stored = valuesOf(processes.find(({ stale }) => !stale) ?? first, 'stored');
    return { kind: 'read', rows: asOne(current, stored), unreadFields };
  }
  // A process that has stopped several times leaves several rows.
  const lastStale = new Map(current.filter(({ stale }) => stale === true).map((row) => [row.key, row]));
  return {
    kind: 'read',
    rows: [...current.filter(({ stale }) => stale !== true), ...lastStale.values()],
    unreadFields,
  };
}

/** The command processes as one row, which differs from the stored values wherever any of them does. */
function asOne(rows: readonly Row[], stored: Values): Row[] {
  return rows.slice(0, 1).map((first) => {
    const shownByAll = Object.entries(first.values).filter(([name]) =>
      rows.every(({ values }) => name in values),
    );
    const entries = shownByAll.map(([name, value]) => {
      const odd = rows.find(({ values }) => !startsAs('cp', name, stored[name], values[name]));
      return [name, odd?.values[name] ?? value] as const;
    });
    return { ...first, values: Object.fromEntries(entries) };
  });
}

function identity({ identification }: ProcessScreen, label: RegExp): string | undefined {
  const found = identification.filter(({ text }) => label.test(text.trim()));
  const [line] = found;
  if (line === undefined || found.length > 1 || line.atEdge) return undefined;
  const value = label.exec(line.text.trim())?.[1];
  return value !== undefined && /^[!-~]+$/.test(value) ? value : undefined;
}

function idOf(process: ProcessScreen, table: TableName): Values {
  const entries = Object.entries(KEY_LABELS[table] ?? {}).map(([key, label]) => {
    const value = identity(process, label);
    if (value === undefined) throw new ScreenError(`the ${key} of one of the ${table} is missing or cut off`);
    return [key, value] as const;
  });
  return Object.fromEntries(entries);
}

/** Lines with other labels are passed over. A field that is not found is reported by `readScreen`. */
function settingsOf(
  process: ProcessScreen,
  table: TableName,
  labels: ReadonlyMap<string, Field>,
  layer: Layer,
): Map<string, Reading> {
  const settings = new Map<string, Reading>();
  for (const line of process.configuration) {
    const words = wordsOf(
      line.text.replace(/\([^()]*\)|\[[^[\]]*\]/g, (remark) => ' '.repeat(remark.length)),
    );
    const found = labelOf(words, labels);
    if (found === undefined || !TABLES[table].layers.includes(layer)) continue;
    const { field, rest } = found;
    if (!layersOf(field).includes(layer)) continue;
    const reading = settings.has(field.name)
      ? { doubt: 'the screen shows it twice' }
      : valueOn(line, rest, { table, field, layer, columns: process.columns });
    settings.set(field.name, reading);
  }
  return settings;
}

function labelOf(
  words: Word[],
  labels: ReadonlyMap<string, Field>,
): { field: Field; rest: Word[] } | undefined {
  const texts = words.slice(0, MAX_LABEL_WORDS).map(({ text }) => text.toLowerCase());
  for (let length = texts.length; length > 0; length--) {
    const field = labels.get(texts.slice(0, length).join(' '));
    if (field !== undefined) return { field, rest: words.slice(length) };
  }
  return undefined;
}

interface Place {
  readonly table: TableName;
  readonly field: Field;
  readonly layer: Layer;
  readonly columns: readonly Word[];
}

/** Two values are active then stored. One alone is told by where it stands under the ruler. */
function valueOn(line: Line, words: readonly Word[], { table, field, layer, columns }: Place): Reading {
  const unclear = { doubt: `the line "${line.text.trim().replace(/\s+/g, ' ')}" is not understood` };
  const isValue = ({ text }: Word): boolean =>
    field.type.kind === 'text' ? field.type.pattern.test(text) : cell(table, field.name, text) !== undefined;
  if (words.length > 2 || !words.every((word) => isValue(word) || isCut(line, word))) return unclear;

  const [first, second] = words;
  let word = layer === 'active' ? first : second;
  if (first !== undefined && second === undefined) {
    const shown = layerUnder(line, first, columns) ?? (field.life === 'activeOnly' ? 'active' : undefined);
    if (shown === undefined) return unclear;
    word = shown === layer ? first : undefined;
  }
  if (word === undefined ? line.atEdge : isCut(line, word)) return { doubt: CUT_OFF };
  const mayBeBlank = field.type.kind === 'text' && field.type.pattern.test('');
  const value = word === undefined && !mayBeBlank ? undefined : cell(table, field.name, word?.text ?? '');
  return value === undefined ? { doubt: noValue(layer) } : { value };
}

export function noValue(layer: Layer): string {
  return `the screen shows no ${layer} value`;
}

function layerUnder(line: Line, word: Word, [active, stored]: readonly Word[]): Layer | undefined {
  const aligned = line.text.startsWith('  ', word.start - 2);
  if (!aligned || active === undefined || stored === undefined) return undefined;
  if (word.start >= active.start && word.end <= stored.start) return 'active';
  return word.start >= active.end ? 'stored' : undefined;
}
