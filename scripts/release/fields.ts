/** The surface of the custom resources and of the chart's values, both of which a JSON Schema describes. */
import { dataOf, isData, listOf, textOf, valueAt, type Data } from '../../src/data/parsed.js';
import { when, type Item } from './surface.js';

export function resourceItems(definition: unknown): Item[] {
  const { group, scope, names, versions } = dataOf(dataOf(definition).spec);
  const { kind, plural, singular, shortNames, categories } = dataOf(names);
  const traits = {
    group: [String(group)],
    scope: [String(scope)],
    names: [plural, singular, ...listOf(shortNames), ...listOf(categories)].map(String),
  };
  return listOf(versions)
    .map(dataOf)
    .filter(({ served }) => served === true)
    .flatMap((version): Item[] => {
      const name = `${String(kind)}/${String(version.name)}`;
      const schema = dataOf(valueAt(version, ['schema', 'openAPIV3Schema']));
      return [[name, traits], ...members(`${name} `, schema, schema)];
    });
}

/** A value is `listed` if values.yaml has it, and has a type or values if values.schema.json has it. */
export function chartItems(values: unknown, schema: unknown): Item[] {
  const items = new Map(members('chart ', dataOf(schema), schema));
  for (const name of keyPaths('chart ', values)) items.set(name, { ...items.get(name), listed: [] });
  return [['chart', {}], ...items];
}

function keyPaths(prefix: string, values: unknown): string[] {
  return Object.entries(dataOf(values)).flatMap(([key, value]) => [
    prefix + key,
    ...keyPaths(`${prefix}${key}.`, value),
  ]);
}

/** `*` stands for any key of a map. */
function members(prefix: string, schema: Data, root: unknown): Item[] {
  const { properties, additionalProperties, required } = schema;
  const all = { ...dataOf(properties), ...(isData(additionalProperties) && { '*': additionalProperties }) };
  return Object.entries(all).flatMap(([key, member]) =>
    field(prefix + key, resolved(member, root), root, listOf(required).includes(key)),
  );
}

function field(name: string, schema: Data, root: unknown, required: boolean): Item[] {
  const types = [schema, ...listOf(schema.anyOf)].flatMap((each) => dataOf(each).type ?? []).map(String);
  const traits = {
    type: types.length > 0 ? types : undefined,
    required: when(required),
    values: Array.isArray(schema.enum) ? schema.enum.map(String) : keywords(textOf(schema.pattern) ?? ''),
  };
  return [
    [name, traits],
    ...members(`${name}.`, schema, root),
    ...(isData(schema.items) ? field(`${name}[]`, resolved(schema.items, root), root, false) : []),
  ];
}

function resolved(schema: unknown, root: unknown): Data {
  const reference = textOf(dataOf(schema).$ref);
  return dataOf(reference === undefined ? schema : valueAt(root, reference.split('/').slice(1)));
}

/** A choice of words in any case is a pattern in a CRD, such as `^([oO][nN]|[oO][fF][fF])$`. */
function keywords(pattern: string): string[] | undefined {
  const plain = pattern.replace(/\[([a-z])[A-Z]\]/g, '$1').replaceAll('\\*', '*');
  return /^\^\(([\w*|-]+)\)\$$/.exec(plain)?.[1]?.split('|');
}
