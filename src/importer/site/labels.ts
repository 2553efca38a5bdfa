/** A spreadsheet's other columns as Kubernetes labels. Whatever is changed or left out is said. */
import { stripVTControlCharacters } from 'node:util';
import { groupBy } from '../../data/group-by.js';
import { InputError } from '../../io/errors.js';
import { LABEL_KEY } from '../../manifests/schema/labels.js';
import { GROUP, type Labels } from '../../model/node.js';
import { clip, someOf } from '../../text/words.js';
import type { HostRow } from './hosts-table.js';

const MAX_LENGTH = 63;
/** Also "password" in the languages that a label can be made from. */
const SECRET =
  /pass(?:w|phrase|ord|e$|$)|^pwd?$|secret|token|private.?key|kennwort|wachtwoord|l.senord|salasana|adgangskode|contrase.a|senha|has.o$|heslo/i;
/** What Cyrillic or Asian text looks like when its file is not Unicode, and is read as Latin-1. */
const OTHER_CODE_PAGE = /[\x80-\x9f\xa1-\xbf]|[\xc0-\xff]{3}/;
/** Letters that have no accent to take off. */
const SPELLINGS: Readonly<Record<string, string>> = {
  æ: 'ae',
  Æ: 'AE',
  ø: 'o',
  Ø: 'O',
  ß: 'ss',
  ł: 'l',
  Ł: 'L',
};

/** Undefined if too little of the text would be left, or too much. */
export function labelText(text: string): string | undefined {
  if (OTHER_CODE_PAGE.test(text)) return undefined;
  const latin = stripVTControlCharacters(text)
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .replace(/[æøßł]/gi, (letter) => SPELLINGS[letter] ?? letter);
  if (latin.length > 4 * MAX_LENGTH || /(?![A-Za-z])\p{L}/u.test(latin)) return undefined;
  const label = latin.replace(/[^\w.-]+/g, '-').replace(/^[-_.]+|[-_.]+$/g, '');
  return label === '' || label.length > MAX_LENGTH ? undefined : label;
}

function keyOf(heading: string): string | undefined {
  if (SECRET.test(heading) || heading.startsWith(`${GROUP}/`)) return undefined;
  return heading.includes('.') && LABEL_KEY.test(heading) ? heading : labelText(heading)?.toLowerCase();
}

export function labelsOf({ line, others }: HostRow, file: string): Labels {
  const labels = new Map<string, string>();
  for (const [heading, text] of others) {
    const [key, value] = [keyOf(heading), labelText(text)];
    if (key === undefined || value === undefined) continue;
    if ((labels.get(key) ?? value) !== value)
      throw new InputError(`${file}:${line}: two columns would be the label ${key}; rename one`);
    labels.set(key, value);
  }
  return Object.fromEntries(labels);
}

export function labelNotes(rows: readonly HostRow[]): string[] {
  const cells = rows.flatMap(({ line, others }) =>
    others.map(([heading, text]) => ({ line, heading, text })),
  );
  return [...groupBy(cells, ({ heading }) => heading)].flatMap(([heading, column]) => {
    if (heading === '') return ['a column with no heading is left out'];
    if (SECRET.test(heading))
      return [`the column "${heading}" is left out, since a label is no place for a secret`];
    if (keyOf(heading) === undefined)
      return [`the column "${heading}" is left out, since no label can have that name`];
    const lost = column.filter(({ text }) => labelText(text) === undefined).map(({ line }) => String(line));
    const changed = [...new Set(column.map(({ text }) => text))].flatMap((text) => {
      const value = labelText(text) ?? text;
      return value === text ? [] : [`"${clip(text, 40)}" is ${value}`];
    });
    return [
      ...(changed.length > 0 ? [`in the column "${heading}", ${someOf(changed, 3)}`] : []),
      ...(lost.length > 0
        ? [
            `"${heading}" is left out on line ${someOf(lost, 5)}: a label is up to ${MAX_LENGTH} Latin letters and digits`,
          ]
        : []),
    ];
  });
}
