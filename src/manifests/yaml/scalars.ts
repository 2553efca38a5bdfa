/**
 * Plain scalars as kubectl reads them, so that one file means the same to both front ends: `on` is true,
 * `010` is 8, `08` and `1E5` are numbers, and `09:00` and timestamps stay text.
 */
import {
  FAILSAFE_SCHEMA,
  NOT_RESOLVED,
  defineScalarTag,
  mergeTag,
  nullCoreTag,
  type ScalarTagDefinition,
  type Schema,
} from 'js-yaml';

const TRUE = /^(y|Y|yes|Yes|YES|true|True|TRUE|on|On|ON)$/;
const FALSE = /^(n|N|no|No|NO|false|False|FALSE|off|Off|OFF)$/;
const INTEGER = /^([-+]?)(0x[\da-f]+|0o?[0-7]+|0b[01]+|0|[1-9]\d*)$/i;
const FLOAT = /^[-+]?(\.\d+|\d+(\.\d*)?)(e[-+]?\d+)?$/i;

function scalar<T>(
  name: string,
  first: string,
  read: (text: string) => T | undefined,
): ScalarTagDefinition<T> {
  return defineScalarTag<T>(`tag:yaml.org,2002:${name}`, {
    implicit: true,
    implicitFirstChars: first.split(''),
    resolve: (text) => read(text) ?? NOT_RESOLVED,
    identify: () => false,
  });
}

const boolean = scalar('bool', 'yYnNtTfFoO', (text) =>
  TRUE.test(text) ? true : FALSE.test(text) ? false : undefined,
);

const integer = scalar('int', '+-0123456789', (text) => {
  const [, sign, digits] = INTEGER.exec(text.replaceAll('_', '')) ?? [];
  if (digits === undefined) return undefined;
  const size = /^0\d/.test(digits) ? parseInt(digits, 8) : Number(digits);
  return sign === '-' ? 0 - size : size;
});

const float = scalar('float', '+-.0123456789', (text) => {
  const digits = text.replaceAll('_', '');
  return FLOAT.test(digits) && Number.isFinite(Number(digits)) ? Number(digits) : undefined;
});

export const KUBECTL_SCHEMA: Schema = FAILSAFE_SCHEMA.withTags(
  nullCoreTag,
  boolean,
  integer,
  float,
  mergeTag,
);
