/** Random manifests that `acmsctl validate` accepts, made from its schema so that a new field is among them. */
import fc from 'fast-check';
import { parseResource } from '../../src/manifests/resource.js';
import { DOCUMENTS } from '../../src/manifests/schema/index.js';

const KEY = `ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAI${'A'.repeat(43)}`;
/** For fields whose pattern says too little, or is too much to generate from. */
const SAMPLES = {
  hostKey: [KEY, `[h]:22 ${KEY}`],
  host: ['a.example.com', '192.0.2.1'],
  interval: ['30m', '1h30m'],
  key: ['env', 'example.com/site'],
  begin: ['2027-01-05T09:00:00'],
  end: ['06-JAN-2027 09:00:00'],
};

const often = (weight, arbitrary) => ({ weight, arbitrary });

function valueOf(schema, name) {
  if (schema.items) return fc.array(valueOf(schema.items, name), { maxLength: 2 });
  if (schema.properties) return mappingOf(schema);
  if (schema.type === 'object')
    return fc.dictionary(fc.constantFrom('env', 'site', 'rollout'), fc.constantFrom('a', 'b', ''), {
      noNullPrototype: true,
    });
  if (schema.type === 'boolean') return fc.boolean();
  if (schema.type !== 'string')
    return fc.integer({ min: schema.minimum ?? 0, max: Math.min(schema.maximum ?? 100, 2 ** 31 - 1) });
  const words = schema.enum ?? SAMPLES[name];
  return words
    ? fc.constantFrom(...words)
    : fc.stringMatching(new RegExp(schema.pattern ?? '^[a-z]+$'), { size: 'xsmall' });
}

/** Few fields, and often none: the edits that go wrong are those that empty something. */
function mappingOf({ properties, required = [] }) {
  const fields = Object.entries(properties).map(([name, part]) => {
    const value = valueOf(part, name);
    if (required.includes(name)) return [name, value];
    const absent = fc.constant(undefined);
    if (part.type !== 'object' && !part.items)
      return [name, fc.oneof(often(Object.keys(properties).length, absent), often(3, value))];
    return [
      name,
      fc.oneof(
        often(2, absent),
        often(1, fc.constant(null)),
        often(2, fc.constant(part.items ? [] : {})),
        often(6, value),
      ),
    ];
  });
  return fc.record(Object.fromEntries(fields));
}

/** Takes out whatever is complained of, such as a quota without its opt-in. Undefined if that is not enough. */
function madeValid(manifest) {
  for (let round = 0; round < 100; round++) {
    const parsed = parseResource(manifest, (path) => ({ path }));
    if (parsed.kind !== 'invalid') return manifest;
    const path = [...parsed.problems[0].place.path];
    const at = (steps) => steps.reduce((value, step) => value?.[step], manifest);
    while (at(path) === undefined) path.pop();
    if (path.length < 2) return undefined;
    const [last, parent] = [path.pop(), at(path)];
    if (Array.isArray(parent)) parent.splice(last, 1);
    else delete parent[last];
  }
  return undefined;
}

export function validManifests(kind) {
  return mappingOf(DOCUMENTS[kind].properties.spec)
    .map((spec) => ({ apiVersion: 'acmsoperator.io/v1alpha1', kind, metadata: { name: 'sample' }, spec }))
    .map((manifest) => madeValid(JSON.parse(JSON.stringify(manifest))))
    .filter((manifest) => manifest !== undefined);
}
