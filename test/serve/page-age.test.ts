import { describe, expect, it } from 'vitest';
import { markup } from '../../src/report/formats/markup.js';
import { ageHtml } from '../../src/serve/page/frame.js';

const age = (state) =>
  markup`${ageHtml({ ageMs: 0, freshness: 'current', item: { report: { state } } })}`.text;

describe("a node's age on the page", () => {
  it('is that of a try if the node was not read', () => {
    expect(age('Unknown')).toBe(`tried ${age('InSync')}`);
  });
});
