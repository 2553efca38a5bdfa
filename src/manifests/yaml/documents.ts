/** YAML text to documents, each of which knows where its parts stand. */
import { EVENT_ID, SCALAR_STYLE, YAMLException, constructFromEvents, parseEvents, type Event } from 'js-yaml';
import { InputError, messageOf } from '../../io/errors.js';
import type { Locator, Place } from '../../model/config.js';
import { MANIFEST_LIMITS as LIMITS } from '../limits.js';
import type { Problem } from '../problem.js';
import { offsetOf } from './locate.js';
import { KUBECTL_SCHEMA } from './scalars.js';

export type YamlDocument =
  | { readonly value: unknown; readonly locate: Locator; readonly warnings: readonly Problem[] }
  | { readonly problem: Problem };

/** Like kubectl, cuts the text at `---` first: one broken document then hides no error in another. */
export function* yamlDocuments(text: string, file: string): Generator<YamlDocument> {
  let line = 1;
  for (const source of sourcesIn(text)) {
    // Only comments and directives can stand before the first marker without being a document.
    if (/^[ \t]*[^\s#%\uFEFF]/m.test(source)) yield readDocument(source, file, line);
    line += linesBefore(source, source.length);
  }
}

function* sourcesIn(text: string): Generator<string> {
  let start = 0;
  for (const { index } of text.matchAll(/^---(?=\s|$)/gm)) {
    yield text.slice(start, index);
    start = index;
  }
  yield text.slice(start);
}

function readDocument(source: string, file: string, firstLine: number): YamlDocument {
  const placeAt = (offset: number): Place => ({
    file,
    line: firstLine + linesBefore(source, offset),
    column: offset - source.slice(0, offset).lastIndexOf('\n'),
  });
  try {
    const values = constructFromEvents(eventsOf(source), {
      source,
      schema: KUBECTL_SCHEMA,
      maxAliases: LIMITS.aliases,
      maxTotalMergeKeys: LIMITS.values,
    });
    const [value, ...others] = values.filter((each) => each !== null);
    if (others.length > 0) throw new InputError('a second document starts without a line of "---"; add one');
    if (source.includes('*')) checkExpansion(value);
    // Parsed again on demand: keeping every document's events would double the memory of a large fleet.
    let events: Event[] | undefined;
    return {
      value,
      locate: (path) => placeAt(offsetOf(source, (events ??= eventsOf(source)), path)),
      warnings: octalWarnings(source, placeAt),
    };
  } catch (error) {
    const offset = error instanceof YAMLException ? (error.mark?.position ?? 0) : 0;
    const message = error instanceof YAMLException ? advise(error.reason, source, offset) : messageOf(error);
    return { problem: { severity: 'error', message, place: placeAt(offset) } };
  }
}

function eventsOf(source: string): Event[] {
  // The parser makes an object for each value, so count what can separate values before it starts.
  if (source.length > LIMITS.values && separatorsIn(source) > LIMITS.values) throw tooManyValues();
  return parseEvents(source, { maxDepth: LIMITS.depth });
}

/** People pad numbers to line them up, and YAML then reads another number. */
function octalWarnings(source: string, placeAt: (offset: number) => Place): Problem[] {
  if (!/:\s+0\d\d/.test(source) || !source.includes('acmsoperator.io/')) return [];
  return eventsOf(source).flatMap((event): Problem[] => {
    if (event.type !== EVENT_ID.SCALAR || event.style !== SCALAR_STYLE.PLAIN) return [];
    const text = source.slice(event.valueStart, event.valueEnd);
    if (!/^0+[1-7][0-7]+$/.test(text)) return [];
    const message = `${text} is octal, and means ${parseInt(text, 8)}; for ${Number(text)}, drop the leading zero`;
    return [{ severity: 'warning', message, place: placeAt(event.valueStart) }];
  });
}

function separatorsIn(source: string): number {
  const separator = /[,[{]|[-:?]\s/g;
  let found = 0;
  while (separator.test(source)) found++;
  return found;
}

function tooManyValues(): InputError {
  return new InputError(
    `the document holds more than the limit of ${LIMITS.values} values, aliases expanded`,
  );
}

/** Aliases are shared, not copied, so a few lines can stand for more than any later step could walk. */
function checkExpansion(root: unknown): void {
  let seen = 0;
  const visit = (value: unknown, depth: number): void => {
    if (++seen > LIMITS.values) throw tooManyValues();
    if (typeof value !== 'object' || value === null) return;
    if (depth > LIMITS.depth)
      throw new InputError(`aliases nest deeper than the limit of ${LIMITS.depth} levels`);
    for (const part of Object.values(value)) visit(part, depth + 1);
  };
  visit(root, 1);
}

function advise(reason: string, source: string, offset: number): string {
  if (reason.includes('maxDepth')) return `nested deeper than the limit of ${LIMITS.depth} levels`;
  if (reason.includes('maxAliases'))
    return `more than the limit of ${LIMITS.aliases} aliases in one document`;
  if (reason.includes('duplicated mapping key')) return 'this field is given twice; keep one';
  // The parser's reason and our advice both quote the text, which here may be a password.
  if (/^kind: *["']?Secret\b/m.test(source)) return 'not valid YAML; check the quotes here';
  const start = source.slice(0, offset).lastIndexOf('\n') + 1;
  const line = source.slice(start, start + 1000).split('\n')[0] ?? '';
  if (/^ *\t/.test(line)) return 'a tab indents this line; YAML needs spaces';
  const bare = /(?:[:,[]|-\s)\s*([*!%@][^\s,\]}]*)/.exec(line)?.[1];
  if (bare === undefined) return `not valid YAML: ${reason}; check the indentation, quotes and brackets here`;
  return `not valid YAML: ${reason}. A value that starts with ${bare.charAt(0)} needs quotes: quote it as "${bare}"`;
}

function linesBefore(text: string, end: number): number {
  let lines = 0;
  for (let at = text.indexOf('\n'); at !== -1 && at < end; at = text.indexOf('\n', at + 1)) lines++;
  return lines;
}
