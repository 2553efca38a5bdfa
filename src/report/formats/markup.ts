/** HTML and XML in which whatever is put between the tags stays text. */
import { printable } from '../../text/printable.js';

/** Text that is already markup. */
export class Markup {
  constructor(readonly text: string) {}
}

export type Content = Markup | string | number | false | undefined | readonly Content[];

const ENTITIES = new Map([
  ['&', '&amp;'],
  ['<', '&lt;'],
  ['>', '&gt;'],
  ['"', '&quot;'],
  ["'", '&#39;'],
]);

/** Line ends are kept. What XML cannot hold at all is spelt out or replaced. */
function escaped(text: string): string {
  return text
    .split(/\r?\n/)
    .map((line) =>
      printable(line).replace(/[&<>"'\p{Cs}\uFFFE\uFFFF]/gu, (sign) => ENTITIES.get(sign) ?? '\uFFFD'),
    )
    .join('&#10;');
}

function textOf(content: Content): string {
  if (content === false || content === undefined) return '';
  if (content instanceof Markup) return content.text;
  return typeof content === 'object' ? content.map(textOf).join('') : escaped(String(content));
}

/** A template tag. Each value is escaped, for an element or a quoted attribute, unless it is Markup. */
export function markup(tags: TemplateStringsArray, ...values: readonly Content[]): Markup {
  return new Markup(tags.map((tag, index) => tag + textOf(values[index])).join(''));
}
