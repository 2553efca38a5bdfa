/** Decoders for the parts that both kinds have: keywords, labels and selectors. */
import { dataOf, listOf, textOf } from '../data/parsed.js';
import type { Path } from '../model/config.js';
import type { Labels } from '../model/node.js';
import { OPERATORS, type Requirement, type Selector } from '../model/selector.js';
import type { Complain } from './problem.js';
import { LABEL_KEY } from './schema/labels.js';

/** The one of `words` that the value spells, in any letter case. */
export function wordOf<Word extends string>(value: unknown, words: readonly Word[]): Word | undefined {
  const typed = textOf(value)?.toLowerCase();
  return words.find((word) => word.toLowerCase() === typed);
}

export function decodeLabels(value: unknown, path: Path, complain: Complain): Labels {
  const entries = Object.entries(dataOf(value)).map(([key, text]) => {
    if (!LABEL_KEY.test(key))
      complain([...path, key], 'is not a label key; use one like env or example.com/site');
    return [key, textOf(text) ?? ''] as const;
  });
  return Object.fromEntries(entries);
}

export function decodeSelector(value: unknown, path: Path, complain: Complain): Selector {
  const { matchLabels, matchExpressions } = dataOf(value);
  const labels = Object.entries(decodeLabels(matchLabels, [...path, 'matchLabels'], complain));
  const expressions = listOf(matchExpressions).flatMap((item, index): Requirement[] => {
    const expression = dataOf(item);
    const operator = wordOf(expression.operator, OPERATORS);
    if (operator === undefined) return [];
    const values = listOf(expression.values).map(String);
    const needsValues = operator === 'In' || operator === 'NotIn';
    if (needsValues !== values.length > 0) {
      const advice = needsValues ? 'needs at least one value' : 'takes no values; remove them';
      complain([...path, 'matchExpressions', index], `${operator} ${advice}`);
    }
    return [{ key: String(expression.key), operator, values }];
  });
  return [
    ...labels.map(([key, text]): Requirement => ({ key, operator: 'In', values: [text] })),
    ...expressions,
  ];
}
