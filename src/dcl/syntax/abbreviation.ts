/** The keywords that `typed` can stand for. An exact match stands alone; several mean that it is ambiguous. */
export function keywordsFor<Keyword extends string>(typed: string, keywords: readonly Keyword[]): Keyword[] {
  const prefix = typed.toUpperCase();
  if (prefix === '') return [];
  const matches = keywords.filter((keyword) => keyword.toUpperCase().startsWith(prefix));
  const exact = matches.find((keyword) => keyword.length === prefix.length);
  return exact === undefined ? matches : [exact];
}

/** The one keyword that `typed` stands for, if there is exactly one. */
export function expandKeyword<Keyword extends string>(
  typed: string,
  keywords: readonly Keyword[],
): Keyword | undefined {
  const matches = keywordsFor(typed, keywords);
  return matches.length === 1 ? matches[0] : undefined;
}
