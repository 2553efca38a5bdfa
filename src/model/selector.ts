/** Kubernetes label selectors. */
import { once } from '../data/memo.js';
import { InputError } from '../io/errors.js';
import { GROUP, type Labels } from './node.js';

export const OPERATORS = ['In', 'NotIn', 'Exists', 'DoesNotExist'] as const;

export interface Requirement {
  readonly key: string;
  readonly operator: (typeof OPERATORS)[number];
  readonly values: readonly string[];
}

/** All must hold, so the empty selector matches everything. */
export type Selector = readonly Requirement[];

/** Every node has this label, with its own name as the value, so that a config can select nodes by name. */
export const NAME_LABEL = `${GROUP}/name`;

export interface Selectable {
  readonly name: string;
  readonly labels?: Labels;
}

const setOf = once((values: readonly string[]) => new Set(values));

/** `import` can list thousands of nodes in one requirement. */
function isAmong(values: readonly string[], value: string): boolean {
  return values.length > 16 ? setOf(values).has(value) : values.includes(value);
}

/** The only names that the selector can match, if it lists them. */
export function namesIn(selector: Selector): readonly string[] | undefined {
  return selector.find(
    ({ key, operator, values }) => key === NAME_LABEL && operator === 'In' && values.length > 0,
  )?.values;
}

export function matches(selector: Selector, { name, labels = {} }: Selectable): boolean {
  return selector.every(({ key, operator, values }) => {
    const value = key === NAME_LABEL ? name : Object.hasOwn(labels, key) ? labels[key] : undefined;
    const found = value !== undefined && (values.length === 0 || isAmong(values, value));
    return operator === 'In' || operator === 'Exists' ? found : !found;
  });
}

const KEY = String.raw`[\w./-]+`;
const EXISTS = new RegExp(String.raw`^(!?)\s*(${KEY})$`);
const EQUALS = new RegExp(String.raw`^(${KEY})\s*(==?|!=)\s*([\w.-]*)$`);
const AMONG = new RegExp(String.raw`^(${KEY})\s+(in|notin)\s*\(([\w.,\s-]+)\)$`);

/** Reads the form that `kubectl -l` takes. An empty text is refused: it is usually an unset variable. */
export function parseSelector(text: string): Selector {
  return text.split(/,(?![^()]*\))/).map((part): Requirement => {
    const term = part.trim();
    const [, not, bare] = EXISTS.exec(term) ?? [];
    if (bare !== undefined) return { key: bare, operator: not ? 'DoesNotExist' : 'Exists', values: [] };
    const [, key, sign, list] = EQUALS.exec(term) ?? AMONG.exec(term) ?? [];
    if (key === undefined || list === undefined) {
      throw new InputError(
        `"${term}" is not a label requirement; write it like env=prod, env!=test, env in (a,b), canary or !canary`,
      );
    }
    const operator = sign === '!=' || sign === 'notin' ? 'NotIn' : 'In';
    return { key, operator, values: list.split(',').map((value) => value.trim()) };
  });
}
