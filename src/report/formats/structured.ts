import { DEFAULT_SCALAR_STYLE_RULES, SCALAR_STYLE, dump, type ScalarLayout } from 'js-yaml';
import { STEERING, escapeSteering, json } from './json.js';

/** kubectl takes more spellings for numbers than YAML does, such as `0X1F` and `1_0e3`. */
const LIKE_A_NUMBER = /^[-+.\d][\w.+-]*$/;

function quoteDoubtful(layout: ScalarLayout): void {
  const { tag, value } = layout.node;
  const doubtful = LIKE_A_NUMBER.test(value) || /\p{Cc}/u.test(value) || value.search(STEERING) >= 0;
  if (doubtful && tag.endsWith('str')) layout.style = SCALAR_STYLE.DOUBLE_QUOTED;
}

const YAML_OPTIONS = {
  noRefs: true,
  lineWidth: -1,
  skipInvalid: true,
  quoteStyle: 'double' as const,
  scalarStyleRules: [quoteDoubtful, ...Object.values(DEFAULT_SCALAR_STYLE_RULES)],
};

/** A whole document, ending in a line end. Every string reads back as it was, and none can steer a terminal. */
export function structured(value: unknown, format: 'json' | 'yaml'): string {
  return format === 'json' ? `${json(value)}\n` : escapeSteering(dump(value, YAML_OPTIONS));
}
