/** The part of JSON Schema that a Kubernetes structural schema can also express. */
import type { ValueType } from '../../model/table.js';
import { expectation } from '../../model/values.js';

export interface Schema {
  readonly description?: string;
  readonly type?: 'object' | 'array' | 'string' | 'integer' | 'boolean';
  /** Only ever "integer or string". */
  readonly anyOf?: readonly Schema[];
  readonly properties?: Readonly<Record<string, Schema>>;
  readonly additionalProperties?: boolean | Schema;
  readonly required?: readonly string[];
  readonly items?: Schema;
  readonly maxItems?: number;
  readonly enum?: readonly string[];
  readonly pattern?: string;
  readonly maxLength?: number;
  readonly minimum?: number;
  readonly maximum?: number;
  /** Ours alone: completes "use ..." in an error message. `published` moves it into the description. */
  readonly expects?: string;
}

export const INTEGER_OR_STRING: readonly Schema[] = [{ type: 'integer' }, { type: 'string' }];

export function object(
  description: string,
  properties: Readonly<Record<string, Schema>>,
  required?: readonly string[],
): Schema {
  return { description, type: 'object', properties, required, additionalProperties: false };
}

export function list(description: string, items: Schema, maxItems: number): Schema {
  return { description, type: 'array', items, maxItems };
}

export function flag(description: string): Schema {
  return { description, type: 'boolean', expects: 'true or false' };
}

export function string(description: string, pattern: RegExp, maxLength: number, expects: string): Schema {
  return { description, type: 'string', pattern: pattern.source, maxLength, expects };
}

/** Neither JSON Schema nor Kubernetes has a flag for ignoring case, so each letter becomes a class. */
function anyCase(words: readonly string[]): string {
  const classes = (word: string): string =>
    word.replace(/[a-z*]/gi, (letter) =>
      letter === '*' ? '\\*' : `[${letter.toLowerCase()}${letter.toUpperCase()}]`,
    );
  return `^(${words.map(classes).join('|')})$`;
}

export function value(description: string, type: ValueType): Schema {
  return { description, ...constraints(type), expects: expectation(type) };
}

function constraints(type: ValueType): Schema {
  switch (type.kind) {
    case 'integer':
      return { type: 'integer', minimum: type.min, maximum: type.max };
    case 'auditLevel':
      return { anyOf: INTEGER_OR_STRING, minimum: 0, maximum: 15, maxLength: 64 };
    case 'keyword':
      return { type: 'string', pattern: anyCase([...type.words, ...Object.keys(type.synonyms ?? {})]) };
    case 'text':
      return { type: 'string', pattern: type.pattern.source, maxLength: type.maxLength };
    case 'time':
      return { type: 'string', maxLength: 40 };
    case 'messageCode':
      return {
        anyOf: INTEGER_OR_STRING,
        minimum: 0,
        maximum: 0xffff_ffff,
        pattern: '^([%0][xX][0-9a-fA-F]{1,8}|[0-9]{1,10})$',
      };
  }
}

/** The schema as others may read it: standard keywords only, and none left undefined. */
export function published({ expects, ...schema }: Schema): Schema {
  const { description, properties, items, additionalProperties: others } = schema;
  const whole: Schema = {
    ...schema,
    description: expects && description ? `${description} Takes ${expects}.` : description,
    properties:
      properties && Object.fromEntries(Object.entries(properties).map(([name, part]) => [name, published(part)])),
    items: items && published(items),
    additionalProperties: typeof others === 'object' ? published(others) : others,
  };
  return Object.fromEntries(Object.entries(whole).filter(([, part]) => part !== undefined));
}
