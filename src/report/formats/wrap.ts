/** How much of a terminal's line a text takes, and where to break it. */
import { stripVTControlCharacters } from 'node:util';

const NO_ROOM = /[\p{Mn}\p{Me}\p{Cf}]/gu;
const DOUBLE_ROOM =
  /[\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\uff01-\uff60\u{20000}-\u{3fffd}\p{Emoji_Presentation}]/gu;
// eslint-disable-next-line no-control-regex -- a colour is an escape sequence
const COLOUR = /\x1b\[[\d;]*m/g;
const NO_COLOUR = '\x1b[0m';

export function widthOf(text: string): number {
  if (!/[^ -~]/.test(text)) return text.length;
  return stripVTControlCharacters(text).replace(NO_ROOM, '').replace(DOUBLE_ROOM, '..').replace(/./gsu, '.')
    .length;
}

/**
 * Breaks a line between words. A word is never cut, so that a name can be copied and searched for: one that is
 * too long has a line to itself. Later lines keep the first one's margin, and `hang` more.
 */
export function wrap(line: string, width: number, hang = 0): string[] {
  if (widthOf(line) <= width) return [line];
  const margin = ' '.repeat(line.length - line.trimStart().length + hang);
  const lines: string[] = [];
  let [current, used] = ['', 0];
  for (const [word, gap = ''] of line.matchAll(/( *)[^ ]+/g)) {
    const needed = widthOf(word);
    if (used > 0 && used + needed > width) {
      lines.push(current);
      [current, used] = [margin + word.slice(gap.length), margin.length + needed - gap.length];
    } else [current, used] = [current + word, used + needed];
  }
  return eachInItsColour([...lines, current]);
}

/** A colour that ran on past a line's end would stain the next column. */
function eachInItsColour(lines: readonly string[]): string[] {
  let earlier = '';
  return lines.map((line) => {
    const whole = line.replace(/^ */, (margin) => margin + earlier);
    earlier = whole.match(COLOUR)?.join('') ?? '';
    return earlier === '' ? whole : whole + NO_COLOUR;
  });
}
