import { Ajv, type Schema } from 'ajv';

const ajv = new Ajv();

/** A parser for JSON of one shape, which throws when a peer prints another. */
export function jsonParser<T>(schema: Schema): (text: string) => T {
  const validate = ajv.compile<T>(schema);
  return (text) => {
    const value: unknown = JSON.parse(text);
    if (validate(value)) return value;
    throw new Error(`Unexpected JSON, ${ajv.errorsText(validate.errors)}: ${text.slice(0, 200)}`);
  };
}
