/** Whether a name in upper case fits a pattern in which `*` stands for any text. */
export function matches(pattern: string, name: string): boolean {
  const [first = '', ...parts] = pattern.toUpperCase().split('*');
  const last = parts.pop();
  if (last === undefined) return name === first;
  let at = first.length;
  for (const part of parts) {
    const found = name.indexOf(part, at);
    if (found < 0) return false;
    at = found + part.length;
  }
  return name.startsWith(first) && name.endsWith(last) && at <= name.length - last.length;
}
