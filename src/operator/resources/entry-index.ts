/** Entries under each of the terms that they have. */
export class EntryIndex<T extends { readonly key: string }> {
  private readonly groups = new Map<string, Map<string, T>>();

  constructor(private readonly termsOf: (entry: T) => readonly string[]) {}

  in(term: string): Iterable<T> {
    return this.groups.get(term)?.values() ?? [];
  }

  count(term: string): number {
    return this.groups.get(term)?.size ?? 0;
  }

  update(before: T | undefined, after: T | undefined): void {
    const terms = after ? this.termsOf(after) : [];
    if (after)
      for (const term of terms)
        this.groups.set(term, (this.groups.get(term) ?? new Map<string, T>()).set(after.key, after));
    if (!before) return;
    for (const term of this.termsOf(before).filter((each) => !terms.includes(each))) {
      const group = this.groups.get(term);
      group?.delete(before.key);
      if (group?.size === 0) this.groups.delete(term);
    }
  }
}
