/** Compares two surfaces, each as the text that scripts/release writes. */

/** Traits that refuse what was accepted without them. */
const RESTRICTIONS = ['required', 'type', 'values'];

/** Each way in which `current` fails someone who relied on `released`. */
export function breaks(released: string, current: string) {
  const [before, after] = [parse(released), parse(current)];
  const found: string[] = [];
  for (const [name, traits] of before) {
    const now = after.get(name);
    if (now) found.push(...changes(traits, now).map((change) => `${name} ${change}`));
    else found.push(`${name} is gone`);
  }
  for (const [name, traits] of after) {
    // What a new command or a new optional field requires, it requires only of those who use it.
    const parent = name.replace(/[ .][^ .]+$/, '');
    if (!before.has(name) && before.has(parent) && traits.has('required')) {
      found.push(`${name} is new and required`);
    }
  }
  return found;
}

function changes(before: Map<string, string[]>, after: Map<string, string[]>) {
  const lost = [...before].flatMap(([trait, values]) => {
    if (values.length === 0) return trait === 'required' || after.has(trait) ? [] : [trait];
    return values.filter((value) => !after.get(trait)?.includes(value)).map((value) => `${trait}=${value}`);
  });
  const gained = RESTRICTIONS.filter((trait) => after.has(trait) && !before.has(trait));
  return [...lost.map((each) => `lost "${each}"`), ...gained.map((each) => `gained "${each}"`)];
}

function parse(text: string) {
  const items = new Map<string, Map<string, string[]>>();
  for (const line of text.trimEnd().split('\n')) {
    const colon = line.indexOf(':');
    const words = line.slice(colon + 1).match(/\S+/g) ?? [];
    const traits = words.map((word) => word.split(/[=|]/));
    items.set(line.slice(0, colon), new Map(traits.map(([trait, ...values]) => [trait, values])));
  }
  return items;
}
