/** What users write against: commands, flags, arguments, resource fields and chart values. */

/** Each trait of an item with its values, such as `type` with `integer` and `string`. `required` has none. */
export type Traits = Readonly<Record<string, readonly string[] | undefined>>;

/** An item's name is its parent's, then a space or a dot, then its own. An undefined trait is one it lacks. */
export type Item = readonly [name: string, traits: Traits];

export function when(condition: boolean): readonly string[] | undefined {
  return condition ? [] : undefined;
}

/** One line for each item, as in `acmsctl plan --output: short=-o takes=one values=text|json`. */
export function surfaceText(items: readonly Item[]): string {
  return items.map(([name, traits]) => `${[`${name}:`, ...wordsOf(traits)].join(' ')}\n`).join('');
}

function wordsOf(traits: Traits): string[] {
  return Object.entries(traits).flatMap(([trait, values]) => {
    if (values === undefined) return [];
    const escaped = values.map((value) => value.replace(/[\s|=%]/g, encodeURIComponent));
    return values.length === 0 ? trait : `${trait}=${escaped.join('|')}`;
  });
}
