import { expect, it } from 'vitest';
import { redactor } from '../../src/dcl/redact.js';
import { visibleText } from '../../src/dcl/terminal-text.js';

it.each([
  ['CRLF and NULs', 'a\0b\r\0\n\0c\r\r\n', 'ab\nc\n'],
  ['the line feed first, as OpenVMS writes records', '\na\r\nb\r', '\na\nb\n'],
  ['blank lines', 'a\r\n\r\nb', 'a\n\nb'],
  ['attributes and modes', '\x1b[1m20\x1b[0m\x1b>\x1b(B\x1b[?7h', '20'],
  ['a window title', '\x1b]0;node\x1b\\a', 'a'],
  ['a cursor move between columns', '20\x1b[5C30', '20 30'],
  ['a backspace', '21\b0', '21\uFFFD0'],
])('shows text with %s as a terminal would', (_, raw, shown) => {
  expect(visibleText(raw)).toBe(shown);
});

it('gets through megabytes of unfinished escape sequences', () => {
  for (const unit of ['\x1b[', '\x1b]', '\r', '\x1b[1;']) {
    expect(visibleText(`${unit.repeat(500_000)}\nend`)).toMatch(/\nend$/);
  }
});

it('hides a secret in upper case, with doubled quotes, and wrapped', () => {
  const redact = redactor(['p.a"ss', undefined, '']);
  expect(redact('P.A"SS p.a""ss p.\na"ss pxa"ss')).toBe('[redacted] [redacted] [redacted] pxa"ss');
});
