import fc from 'fast-check';
import { YAML11_SCHEMA, load } from 'js-yaml';
import { describe, expect, it } from 'vitest';
import { structured } from '../../../src/report/formats/structured.js';
import { MARKED_UP } from '../samples.js';

describe('JSON and YAML', () => {
  it('read back unchanged, and hold no raw control character', () => {
    fc.assert(
      fc.property(fc.string({ unit: 'binary' }), (text) => {
        const value = { [`k${text}`]: [text, 8, true] };
        const [json, yaml] = [structured(value, 'json'), structured(value, 'yaml')];
        expect(JSON.parse(json)).toEqual(value);
        expect(load(yaml, { schema: YAML11_SCHEMA })).toEqual(value);
        expect((json + yaml).replaceAll('\n', '')).not.toMatch(/[\p{Cc}\p{Bidi_Control}]/u);
      }),
      { seed: 2, examples: [[MARKED_UP], ['\\\u202e']] },
    );
  });

  it.each(['NO', 'y', 'on', '08', '1E5', '0X1F', '1_0e3', '~', '*'])(
    'quote %s, which kubectl would not read as text',
    (text) => {
      expect(structured({ name: text, gone: undefined }, 'yaml')).toBe(`name: "${text}"\n`);
    },
  );
});
