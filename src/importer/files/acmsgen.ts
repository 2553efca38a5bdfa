/** One run of ACMSGEN as the changes that it makes. SET fills a work area, and only WRITE changes anything. */
import { expandKeyword } from '../../dcl/syntax/abbreviation.js';
import { parseCommand } from '../../dcl/syntax/command.js';
import { LineJoiner, type ProcedureLine } from '../../dcl/syntax/procedure.js';
import { OBJECTS, qualifierName } from '../../drivers/utilities/qualifiers.js';
import { TABLES } from '../../model/catalogue/index.js';
import type { Field, Layer, TableName } from '../../model/table.js';
import type { Say } from '../facts.js';
import { attempt, editsOf, NotImportable, type Edit } from './edits.js';

interface Parameter {
  readonly table: TableName;
  readonly field: Field;
}

/** The guide names the ACMSGEN field behind each qualifier of SET ACC, SET TSC and SET QTI. */
const PARAMETERS = new Map(
  (['acc', 'tsc', 'qti'] as const).flatMap((table) =>
    TABLES[table].fields
      .filter(({ needs, life }) => needs === undefined && life !== 'activeOnly')
      .map((field): [string, Parameter] => {
        const name = table === 'qti' ? field.name.replace(/^(?:qti_)?/, 'qti_') : field.name;
        return [name.toUpperCase(), { table, field }];
      }),
  ),
);

const VERBS = ['EXIT', 'HELP', 'SET', 'SHOW', 'USE', 'WRITE'];
const LAYERS: Readonly<Record<string, Layer | undefined>> = { ACTIVE: 'active', CURRENT: 'stored' };

/** Whether a line is a SET of one of ACMSGEN's parameters, by its whole name. */
export function setsParameter(text: string): boolean {
  return PARAMETERS.has(/^\s*SET?\s+(\w+)\s/i.exec(text)?.[1]?.toUpperCase() ?? '');
}

interface Change {
  readonly line: number;
  readonly edits: Edit[];
}

/** In the order in which they are written. Each has the line of its SET. */
export function acmsgenChanges(data: readonly ProcedureLine[], at: (line: number) => Say): Change[] {
  const area = new WorkArea(at);
  const joiner = new LineJoiner();
  const changes = data.flatMap(({ line, text }) => {
    const command = joiner.add(text) ?? '';
    // Anything else is what ACMSGEN printed, in a log.
    const verb = expandKeyword(/^\w{2,}(?=\s|$)/.exec(command)?.[0] ?? '', VERBS);
    return verb === undefined ? [] : attempt(at(line), () => area.take(verb, command, line));
  });
  area.discard();
  return changes;
}

interface Pending extends Parameter {
  readonly line: number;
  readonly value: string;
  written: boolean;
}

class WorkArea {
  private readonly values = new Map<string, Pending>();
  /** What the last USE loaded. */
  private source: string | undefined;
  private ended = false;

  constructor(private readonly at: (line: number) => Say) {}

  take(verb: string, command: string, line: number): Change[] {
    if (verb === 'SHOW' || verb === 'HELP') return [];
    if (this.ended) throw new NotImportable('ACMSGEN has ended before this line');
    const [first = '', ...rest] = parseCommand(command).parameters;
    if (verb === 'WRITE') return this.write(first, line);
    if (verb === 'SET') this.set(first, rest, line);
    else this.discard();
    if (verb === 'USE') this.source = first;
    this.ended = verb === 'EXIT';
    return [];
  }

  discard(): void {
    for (const [name, { line, written, field }] of this.values) {
      const needed = field.life === 'dynamic' ? 'WRITE CURRENT or WRITE ACTIVE' : 'WRITE CURRENT';
      if (!written) this.at(line)('gap', `${name} is set, but no ${needed} follows to make it count`);
    }
    this.values.clear();
  }

  private set(typed: string, [value, surplus]: readonly string[], line: number): void {
    const name = expandKeyword(typed, [...PARAMETERS.keys()]) ?? '';
    const parameter = PARAMETERS.get(name);
    if (!parameter)
      throw new NotImportable(`manifests have no place for the ACMSGEN parameter ${typed.slice(0, 40)}`);
    this.values.delete(name);
    if (value === undefined || surplus !== undefined) throw new NotImportable(`SET ${name} needs one value`);
    if (value === 'DEFAULT')
      throw new NotImportable(`the default of ${name} is not documented; write the value`);
    const pending = { ...parameter, line, value: value.trim() === '' ? 'NULL' : value, written: false };
    editsTo(pending, 'stored');
    this.values.set(name, pending);
  }

  private write(destination: string, line: number): Change[] {
    const layer = LAYERS[destination];
    if (layer === undefined) return [];
    const { source = destination } = this;
    if (source !== destination) {
      const message = `WRITE ${destination} also writes all that USE ${source.slice(0, 80)} loaded, which this run does not show`;
      this.at(line)(LAYERS[source] === undefined ? 'gap' : 'note', message);
    }
    const counted = [...this.values.values()].filter(
      ({ field }) => layer === 'stored' || field.life === 'dynamic',
    );
    return counted.map((pending) => {
      pending.written = true;
      return { line: pending.line, edits: editsTo(pending, layer) };
    });
  }
}

/** By way of the ACMSMGR command that does the same. */
function editsTo({ table, field, value }: Pending, layer: Layer): Edit[] {
  const qualifiers = new Map([
    [qualifierName(table, field.name), value],
    [layer.toUpperCase(), ''],
  ]);
  return editsOf('ACMSMGR', { verb: 'SET', object: OBJECTS[table], qualifiers });
}
