/** Counts and lists as a message puts them. */

/** `1 node`, `2 nodes`. */
export function count(amount: number, noun: string, plural = `${noun}s`): string {
  return `${amount} ${amount === 1 ? noun : plural}`;
}

/** The first few items, and how many more there are. */
export function someOf(items: readonly string[], shown: number, separator = ', '): string {
  const more = items.length > shown ? ` and ${items.length - shown} more` : '';
  return items.slice(0, shown).join(separator) + more;
}

/** At most `limit` characters, ending in "..." if any were left out. A character is never cut in two. */
export function clip(text: string, limit: number): string {
  return text.length <= limit ? text : `${text.slice(0, limit - 3).replace(/[\uD800-\uDBFF]$/, '')}...`;
}
