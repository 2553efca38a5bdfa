import fc from 'fast-check';
import { marked, type Token } from 'marked';
import { describe, expect, it } from 'vitest';
import { planMarkdown } from '../../../src/report/plan/markdown.js';
import {
  MARKED_UP,
  TAKEN,
  changed,
  numbered,
  pending,
  planOf,
  rendered,
  reported,
  setting,
  unread,
} from '../samples.js';

/** The kinds of token in a document, in order, leaving out text and code spans; and the bare text. */
function shapeOf(markdown: string) {
  const kinds: string[] = [];
  let bare = '';
  marked.walkTokens(marked.lexer(markdown), (token: Token) => {
    if (token.type === 'text' && !token.tokens) bare += ` ${token.raw}`;
    if (token.type !== 'text' && token.type !== 'codespan') kinds.push(token.type);
    if (token.type === 'table')
      kinds.push(`${token.rows.length} rows, last cell ${token.rows[0].at(-1).text !== ''}`);
  });
  return { kinds, bare };
}

const documents = {
  plan: async (text: string) => {
    const writes = [setting({ key: text, before: { max_logins: text }, sources: [text] })];
    const findings = [unread({ message: text }), changed({ actual: text, message: text })];
    return planMarkdown([planOf(text, { writes, findings })], { ...TAKEN, commit: text });
  },
  'drift report': (text: string) => {
    const findings = [
      unread({ message: text }),
      changed({ key: text, actual: text, source: text, message: text }),
    ];
    return rendered('markdown', [reported(text, findings, { refusals: [text], commit: text })]);
  },
};

describe.each(Object.entries(documents))('a %s in Markdown', (_, write) => {
  it('keeps its shape, and makes no link or mention, whatever the text in it', async () => {
    const { kinds } = shapeOf(await write('plain'));
    const piece = fc.constantFrom(
      ...'`|\\*_[]()<>!#@:~&$- \n',
      '``',
      '1.',
      'a',
      'www.a.example',
      '</b>',
      '&amp;',
    );
    const text = fc
      .array(piece, { minLength: 1 })
      .map((pieces) => pieces.join(''))
      .filter((each) => each.trim() !== '');
    await fc.assert(
      fc.asyncProperty(text, async (each) => {
        const shape = shapeOf(await write(each));
        expect(shape.kinds).toEqual(kinds);
        expect(shape.bare).not.toMatch(/[@#<$]|www\.|:\w+:/);
      }),
      { seed: 6, numRuns: 200, examples: [[MARKED_UP]] },
    );
  });
});

describe('a pull request comment', () => {
  const far = (name: string) => unread({ message: `no answer from ${name} ${'and so on '.repeat(500)}` });

  it('shows a plan with its origin, its writes and its waits', () => {
    const text = planMarkdown(
      [planOf('a', { findings: [changed(), pending()], writes: [setting()] })],
      TAKEN,
    );
    expect(text).toContain('Taken `2027-01-05T09:00:00Z` from commit `1a2b3c4`.');
    expect(text).toContain('| 1 | stored | set `parameters` | `max_logins` | `20 -> 30` | `baseline` |');
    expect(text).toContain(
      'Then waits for a restart of the Remote Manager: `parameters total_entity_slots`.',
    );
  });

  it('holds the plan of 1,000 unlike nodes, and says what it left out', () => {
    const plans = numbered(1000, (name) =>
      planOf(name, { findings: [far(name)], writes: [setting({ before: { max_logins: name } })] }),
    );
    const text = planMarkdown(plans, TAKEN);
    expect(text.length).toBeLessThan(65_536);
    expect(text.match(/Left out to fit/g)).toHaveLength(2);
  });

  it('gives each part of a long drift report its share, and counts exactly what it left out', async () => {
    const items = numbered(1000, (name) =>
      reported(name, [far(name), changed({ layer: 'active', actual: name })]),
    );
    const text = await rendered('markdown', items);
    const leftOut = [...text.matchAll(/Left out to fit a comment: (\d+) more/g)].map(([, amount]) =>
      Number(amount),
    );
    expect(text.length).toBeLessThan(65_536);
    expect([
      text.match(/^- /gm).length + leftOut[0],
      text.match(/^\| Changed/gm).length + leftOut[1],
    ]).toEqual([1000, 1000]);
    expect(Math.max(...leftOut)).toBeLessThan(980);
  });
});
