/** What people type, or paste, that YAML reads otherwise than they meant. */
import { EVENT_ID, SCALAR_STYLE, type Event } from 'js-yaml';
import type { Place } from '../../model/config.js';
import { MANIFEST_LIMITS as LIMITS } from '../limits.js';
import type { Problem } from '../problem.js';

export const DCL_COMMENT = 'a comment starts with # in YAML, not with ! as in DCL';

const ODD = /[\u00a0\u2000-\u200d\u202f\u2060\u3000\u2013\u2014\u2018\u2019\u201c\u201d\uff1a]/;

function oddCharacter(character: string): string {
  const code = `U+${character.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}`;
  if (/[\u2018-\u201d]/.test(character)) return `a curly quote (${code}) stands here; retype it as ' or "`;
  if (/[\u2013\u2014]/.test(character)) return `a long dash (${code}) stands here; retype it as -`;
  if (character === '\uff1a') return `a wide colon (${code}) stands here; retype it as :`;
  const name = /[\u00a0\u202f]/.test(character) ? 'a no-break space' : 'an unusual or invisible space';
  return `${name} (${code}) stands here, as it may after pasting from a web page or a mail; retype it as a plain space`;
}

/**
 * The first thing outside quotes and comments that only looks like YAML. In free text it may be meant, so it is
 * mentioned only for a document that is refused anyway. `broken` is for one that did not even parse.
 */
export function lookalikeIn(source: string, broken = false): { message: string; offset: number } | undefined {
  if (!broken && !ODD.test(source) && !/(^|\s)\$?!/.test(source)) return undefined;
  const marker = /^(<{7}|>{7}) /m.exec(source);
  if (marker)
    return { message: 'a merge conflict is still marked here; finish the merge', offset: marker.index };
  const fence = source.search(/^```/m);
  if (fence !== -1)
    return { message: 'this line of backquotes is Markdown, not YAML; remove it', offset: fence };
  const parts = new RegExp(
    String.raw`"[^"\n]*"|'[^'\n]*'|(?<!\S)#.*|(${ODD.source})|((?<=^[ \t]{0,200})\$?!|(?<=[ \t])!(?=\s)|(?<=[\w'"\]}][ \t]{1,200})!)`,
    'gm',
  );
  for (const { 1: odd, 2: comment, index: offset } of source.matchAll(parts)) {
    if (odd) return { message: oddCharacter(odd), offset };
    if (comment) return { message: DCL_COMMENT, offset };
  }
  return undefined;
}

/** To YAML, `! max_logins: 5` is the field with a tag on it, so a line that was meant to be off would hold. */
export function commentedOutIn(source: string, eventsOf: () => Event[]): number | undefined {
  const starts = new Set(
    [...source.matchAll(/^[ \t]*(?:- +)?!(?=\s)/gm)].map(({ 0: text, index }) => index + text.length - 1),
  );
  if (starts.size === 0) return undefined;
  return eventsOf().flatMap((event) =>
    'tagStart' in event && starts.has(event.tagStart) ? event.tagStart : [],
  )[0];
}

/** Our words for the parser's reason. */
export function advise(reason: string, source: string, offset: number): string {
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

/** `SHOW FILTER` prints a code as eight hex digits with no `%X`, and some of those read as a number. */
function codeAdvice(text: string, plain: boolean): string | undefined {
  if (!/^0+[1-9]\d+$/.test(text) && !(plain && /^\d+e\d+$/i.test(text))) return undefined;
  const read = plain && /^0[0-7]+$/.test(text) ? parseInt(text, 8) : Number(text);
  const meaning = Number.isSafeInteger(read) ? `, which is %X${read.toString(16).toUpperCase()}` : '';
  return `${text} is read as the number ${read}${meaning}; if it is hex, as SHOW FILTER prints it, write "%X${text}"`;
}

/** People pad numbers to line them up, and YAML then reads another number. */
function octalAdvice(text: string): string | undefined {
  if (!/^0+[1-7][0-7]+$/.test(text)) return undefined;
  return `${text} is octal, and means ${parseInt(text, 8)}; for ${Number(text)}, drop the leading zero`;
}

export function numberWarnings(
  source: string,
  eventsOf: () => Event[],
  placeAt: (offset: number) => Place,
): Problem[] {
  if (!/:\s+0\d\d|code["']?:\s+["']?(0\d|\d+e\d)/i.test(source) || !source.includes('acmsoperator.io/'))
    return [];
  let previous = '';
  return eventsOf().flatMap((event): Problem[] => {
    const key = previous;
    previous = event.type === EVENT_ID.SCALAR ? source.slice(event.valueStart, event.valueEnd) : '';
    if (event.type !== EVENT_ID.SCALAR) return [];
    const plain = event.style === SCALAR_STYLE.PLAIN;
    const message = key === 'code' ? codeAdvice(previous, plain) : plain ? octalAdvice(previous) : undefined;
    return message === undefined ? [] : [{ severity: 'warning', message, place: placeAt(event.valueStart) }];
  });
}
