/** Runs a kind's schema, and words ajv's errors for people. */
import type { ErrorObject } from 'ajv';
import { isData, textOf, valueAt, type Data } from '../../data/parsed.js';
import type { Path } from '../../model/config.js';
import { nearest } from '../../text/nearest.js';
import { MANIFEST_LIMITS } from '../limits.js';
import type { Complain } from '../problem.js';
import { DOCUMENTS, type Kind, type Schema } from './index.js';
import * as validators from './validators.js';

export function checkSchema(kind: Kind, document: Data, complain: Complain): void {
  const validate = validators[kind];
  if (validate(document)) return;
  for (const error of validate.errors?.slice(0, MANIFEST_LIMITS.errors * 2) ?? []) {
    const { path, schema } = follow(DOCUMENTS[kind], error.instancePath);
    complain(...describe(error, path, schema, valueAt(document, path), DOCUMENTS[kind]));
  }
}

/** The message for a value that its field does not take. */
export function badValue(value: unknown, expects: string): string {
  const shown = isData(value) ? 'a mapping' : Array.isArray(value) ? 'a list' : JSON.stringify(value);
  return `${shown.length > 60 ? `${shown.slice(0, 57)}...` : shown} is not valid here; use ${expects}`;
}

function follow(root: Schema, pointer: string): { path: Path; schema: Schema } {
  const path: (string | number)[] = [];
  let schema = root;
  for (const token of pointer.split('/').slice(1)) {
    const name = token.replaceAll('~1', '/').replaceAll('~0', '~');
    const others = typeof schema.additionalProperties === 'object' ? schema.additionalProperties : undefined;
    path.push(schema.items ? Number(name) : name);
    schema = schema.items ?? others ?? schema.properties?.[name] ?? {};
  }
  return { path, schema };
}

function describe(error: ErrorObject, path: Path, schema: Schema, value: unknown, root: Schema): [Path, string] {
  const params: Data = error.params;
  const missing = textOf(params.missingProperty);
  if (missing !== undefined) return [[...path, missing], `is missing; ${howToAdd(schema.properties?.[missing])}`];
  const unknown = textOf(params.additionalProperty);
  if (unknown !== undefined) return [[...path, unknown], `is not a known field; ${whatWasMeant(unknown, schema, root)}`];
  if (error.keyword === 'maxItems') return [path, `has more than the limit of ${schema.maxItems ?? 0} items`];

  const expects = schema.expects ?? (schema.items ? 'a list' : 'a mapping of field: value');
  if (value === null) return [path, `has no value; remove it, or use ${expects}`];
  if (schema.type === 'string' && (typeof value === 'number' || typeof value === 'boolean')) {
    // Quotes do not make a keyword of `on`.
    const quote = schema.pattern !== undefined && schema.maxLength === undefined ? '' : 'put it in quotes, and ';
    return [path, `YAML reads this as the ${typeof value} ${String(value)}, not as text; ${quote}use ${expects}`];
  }
  if (schema.type !== 'string' && typeof value === 'string' && /^(-?\d+|true|false)$/.test(value)) {
    return [path, `"${value}" is text; leave out the quotes, and use ${expects}`];
  }
  return [path, badValue(value, expects)];
}

function howToAdd(schema: Schema | undefined): string {
  return schema?.expects ? `add it, with ${schema.expects}` : `add it. ${schema?.description ?? ''}`.trim();
}

function whatWasMeant(name: string, schema: Schema, root: Schema): string {
  const known = Object.keys(schema.properties ?? {});
  const close = nearest(name, known);
  const homes = homesOf(name, root, '');
  if (close !== undefined && (homes.length === 0 || close.toLowerCase() === name.toLowerCase())) {
    return `did you mean ${close}?`;
  }
  if (homes.length > 0 && homes.length <= 2) return `it belongs under ${homes.join(' or ')}`;
  return known.length > 20 ? 'docs/resources.md lists the fields' : `the fields here are ${known.join(', ')}`;
}

/** Where a field of this name is known: a wrong indentation is as common as a wrong spelling. */
function homesOf(name: string, schema: Schema, at: string): string[] {
  const properties = Object.entries((schema.items ?? schema).properties ?? {});
  return properties.flatMap(([child, part]) => [
    ...(child === name ? [at || 'the top level'] : []),
    ...homesOf(name, part, at ? `${at}.${child}` : child),
  ]);
}
