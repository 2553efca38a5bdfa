/* eslint-disable no-control-regex -- control characters are this file's subject */

/** Padding, bell, flow control and page breaks: none of them takes a place on the line. */
const INVISIBLE = /[\0\x07\x0c\x0e\x0f\x11\x13]/g;
const CURSOR_FORWARD = /(?:\x1b\[|\x9b)\d*C/g;
/** Moving back, inserting and deleting, as a line editor does. */
const LINE_EDIT = /(?:\x1b\[|\x9b)\d*[D@P]/g;
const ESCAPE_SEQUENCE = /(?:\x1b\[|\x9b)[0-?]*[ -/]*[@-~]|\x1b\][^\x1b\r\n]*\x1b\\|\x1b[ -/]*[0-Z\\-~]/g;
const LINE_BREAK = /\r+\n?\r*|\n\r*/g;
const OTHER_CONTROL = /[\x01-\x08\x0b-\x1f\x7f-\x9f]/g;

/**
 * What a terminal would show for `raw`, with `\n` between lines. A control character that could have
 * changed the line (a backspace, say) becomes U+FFFD, so that the line is not taken at face value.
 */
export function visibleText(raw: string): string {
  return raw
    .replace(INVISIBLE, '')
    .replace(CURSOR_FORWARD, ' ')
    .replace(LINE_EDIT, '\uFFFD')
    .replace(ESCAPE_SEQUENCE, '')
    .replace(LINE_BREAK, '\n')
    .replace(OTHER_CONTROL, '\uFFFD');
}
