import type { XdrType } from './types.js';

/** How deep a value may nest. A linked list is one level, however long it is. */
export const MAX_VALUE_DEPTH = 200;

/** Remembers what `compile` made of each type. */
export function compiledOnce<T>(compile: (type: XdrType) => T): (type: XdrType) => T {
  const compiled = new WeakMap<XdrType, T>();
  return (type) => {
    let result = compiled.get(type);
    if (result === undefined) compiled.set(type, (result = compile(type)));
    return result;
  };
}
