/** What JSON and YAML allow raw, but a terminal would obey. */
export const STEERING = /[\x7f-\x9f\p{Bidi_Control}\u2028\u2029]/gu;

/** Spells those characters as escapes, which mean the same inside double quotes in both formats. */
export function escapeSteering(text: string): string {
  return text.replace(STEERING, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** Indented JSON, with no line end after it. */
export function json(value: unknown): string {
  return escapeSteering(JSON.stringify(value, null, 2));
}
