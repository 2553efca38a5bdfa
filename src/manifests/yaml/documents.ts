/** YAML text to documents, each of which knows where its parts stand. */
import { YAMLException, constructFromEvents, parseEvents, type Event } from 'js-yaml';
import { InputError, messageOf } from '../../io/errors.js';
import type { Locator, Path, Place } from '../../model/config.js';
import { MANIFEST_LIMITS as LIMITS } from '../limits.js';
import type { Problem } from '../problem.js';
import { DCL_COMMENT, advise, commentedOutIn, lookalikeIn, numberWarnings } from './advice.js';
import { offsetsIn } from './locate.js';
import { KUBECTL_SCHEMA } from './scalars.js';

export type YamlDocument =
  | {
      readonly value: unknown;
      readonly locate: Locator;
      readonly warnings: readonly Problem[];
      /** What to say first if the value is not what it should be, since this is the likely cause. */
      readonly lookalike: Problem | undefined;
    }
  | { readonly problem: Problem };

/** Like kubectl, cuts the text at `---` first: one broken document then hides no error in another. */
export function* yamlDocuments(text: string, file: string): Generator<YamlDocument> {
  let line = 1;
  for (const source of sourcesIn(text)) {
    // Only comments and directives can stand before the first marker without being a document.
    if (/^[ \t]*[^\s#%\uFEFF]/m.test(source)) yield readDocument(source, file, line);
    line += linesIn(source, 0, source.length);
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
  // Places are mostly asked for in order, and a `kind: List` can be long.
  let [counted, line] = [0, firstLine];
  const placeAt = (offset: number): Place => {
    line += offset < counted ? -linesIn(source, offset, counted) : linesIn(source, counted, offset);
    counted = offset;
    return { file, line, column: offset - source.slice(0, offset).lastIndexOf('\n') };
  };
  const refusal = (message: string, offset: number): YamlDocument => ({
    problem: { severity: 'error', message, place: placeAt(offset) },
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
    const commentedOut = commentedOutIn(source, () => eventsOf(source));
    if (commentedOut !== undefined) return refusal(DCL_COMMENT, commentedOut);
    const found = lookalikeIn(source);
    const lookalike: Problem | undefined = found && {
      severity: 'error',
      message: found.message,
      place: placeAt(found.offset),
    };
    // Parsed again on demand: keeping every document's events would double the memory of a large fleet.
    let offsetOf: ((path: Path) => number) | undefined;
    return {
      value,
      locate: (path) => placeAt((offsetOf ??= offsetsIn(source, eventsOf(source)))(path)),
      warnings: numberWarnings(source, () => eventsOf(source), placeAt),
      lookalike,
    };
  } catch (error) {
    const offset = error instanceof YAMLException ? (error.mark?.position ?? 0) : 0;
    if (!(error instanceof YAMLException)) return refusal(messageOf(error), offset);
    const found = lookalikeIn(source, true) ?? { message: advise(error.reason, source, offset), offset };
    return refusal(found.message, found.offset);
  }
}

function eventsOf(source: string): Event[] {
  // The parser makes an object for each value, so count what can separate values before it starts.
  if (source.length > LIMITS.values && separatorsIn(source) > LIMITS.values) throw tooManyValues();
  return parseEvents(source, { maxDepth: LIMITS.depth });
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

function linesIn(text: string, start: number, end: number): number {
  let lines = 0;
  for (let at = text.indexOf('\n', start); at !== -1 && at < end; at = text.indexOf('\n', at + 1)) lines++;
  return lines;
}
