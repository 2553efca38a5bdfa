/** Which collection row governs a process: the most specific, by name, then entity, then class. */
import { InputError } from '../io/errors.js';
import { TABLES } from './catalogue/index.js';
import { canonicalName, type RowRef } from './rows.js';

export interface Question {
  readonly entity: string;
  readonly name: string;
  readonly class: string;
}

function choices(column: string): string[] {
  const type = TABLES.collections.keys.find(({ name }) => name === column)?.type;
  return type?.kind === 'keyword' ? type.words.filter((word) => word !== '*') : [];
}

/** `process` is `exc/ORDERS`, or `server/ORDERS.READ_SERVER`. With no class, each class is asked about. */
export function parseQuestions(process: string, wantedClass?: string): Question[] {
  const [, entity = '', name = ''] = /^([^/]+)\/([^*!/]+)$/.exec(process.toLowerCase()) ?? [];
  if (!choices('entity').includes(entity)) {
    throw new InputError(
      `"${process}" is not a process; write ENTITY/NAME with no wildcard, such as exc/ORDERS, where ENTITY is one of ${choices('entity').join(', ')}`,
    );
  }
  if (canonicalName('collections', { entity, name }).endsWith('*')) {
    throw new InputError(`a ${entity} is named APPLICATION.NAME, such as ${entity}/ORDERS.READ_SERVER`);
  }
  const classes = choices('class').filter(
    (each) => wantedClass === undefined || each === wantedClass.toLowerCase(),
  );
  if (classes.length === 0)
    throw new InputError(`"${wantedClass ?? ''}" is not a class; use one of ${choices('class').join(', ')}`);
  return classes.map((each) => ({ entity, name: name.toUpperCase(), class: each }));
}

/** How specific a row is for the process, or undefined if it does not apply. Only the order means anything. */
export function weightOf({ id }: RowRef, question: Question): number | undefined {
  const pattern = canonicalName('collections', id);
  const fits = (column: 'entity' | 'class'): boolean => id[column] === '*' || id[column] === question[column];
  if (!fits('entity') || !fits('class') || !nameFits(pattern, question.name)) return undefined;
  const exactParts = pattern.split('.').map((part): number => (part === '*' ? 0 : /[*!]/.test(part) ? 1 : 2));
  return (
    exactParts.reduce((sum, part) => sum + part) * 4 +
    Number(id.entity !== '*') * 2 +
    Number(id.class !== '*')
  );
}

function nameFits(pattern: string, name: string): boolean {
  const names = name.split('.');
  return pattern.split('.').every((part, index) => {
    const negated = part.startsWith('!');
    return globFits(negated ? part.slice(1) : part, names[index] ?? '') !== negated;
  });
}

function globFits(pattern: string, text: string): boolean {
  const [head = '', ...pieces] = pattern.split('*');
  const tail = pieces.pop();
  if (tail === undefined) return text === head;
  let at = text.startsWith(head) ? head.length : -1;
  for (const piece of pieces) {
    const found = at < 0 ? -1 : text.indexOf(piece, at);
    at = found < 0 ? -1 : found + piece.length;
  }
  return at >= 0 && text.length - tail.length >= at && text.endsWith(tail);
}
