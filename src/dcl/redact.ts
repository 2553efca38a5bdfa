export type Redact = (text: string) => string;

/**
 * Hides secrets in the forms a node can echo them: in either letter case, with quotes doubled,
 * or broken over lines by the terminal.
 */
export function redactor(secrets: readonly (string | undefined)[]): Redact {
  const patterns = secrets
    .filter((secret): secret is string => secret !== undefined && secret !== '')
    .sort((a, b) => b.length - a.length)
    .map((secret) => Array.from(secret, characterPattern).join('\\n?'));
  if (patterns.length === 0) return (text) => text;
  const anySecret = new RegExp(patterns.join('|'), 'gi');
  return (text) => text.replace(anySecret, '[redacted]');
}

function characterPattern(character: string): string {
  return character === '"' ? '""?' : character.replace(/[\\^$.*+?()[\]{}|]/, '\\$&');
}
