/**
 * A ValidatingAdmissionPolicy that refuses unknown fields and fields with no value, as `acmsctl validate`
 * does, whether or not the client asks for strict validation. A CRD's own CEL rules cannot see either.
 */
import type { Schema } from '../../src/manifests/schema/index.js';
import { GROUP } from '../../src/model/node.js';

const fieldsOf = (schema: Schema): [string, Schema][] => Object.entries(schema.properties ?? {});

/** The API server checks `metadata` itself. */
const nestedIn = (schema: Schema): [string, Schema][] =>
  fieldsOf(schema).filter(([name, part]) => name !== 'metadata' && (part.items ?? part).type === 'object');

/** The field names of each closed mapping, under its path with a final dot. */
function knownFields(schema: Schema, path: string): [string, string[]][] {
  if (schema.items) return knownFields(schema.items, path);
  if (!schema.properties) return [];
  const nested = nestedIn(schema).flatMap(([name, part]) => knownFields(part, `${path}${name}.`));
  return [[path, Object.keys(schema.properties)], ...nested];
}

const isSelector = (schema: Schema): boolean => schema.properties?.matchLabels !== undefined;

/** The fields that may have no value, as one has whose lines are all commented out. No part of a selector may. */
function sectionsOf(schema: Schema): string[] {
  if (isSelector(schema)) return [];
  return fieldsOf(schema)
    .filter(([, part]) => (part.type === 'object' || part.type === 'array') && !isSelector(part))
    .map(([name]) => name)
    .filter((name) => !schema.required?.includes(name));
}

function sectionsUnder(schema: Schema): string[] {
  if (schema.items) return sectionsUnder(schema.items);
  if (isSelector(schema)) return [];
  return [...sectionsOf(schema), ...nestedIn(schema).flatMap(([, part]) => sectionsUnder(part))];
}

/**
 * CEL for the faulty keys in and under `value`, as lines of `path|key`. It builds text because CEL
 * cannot flatten lists before Kubernetes 1.34.
 */
function faults(schema: Schema, value: string, path: string, selecting = false): string {
  if (schema.items) return `${value}.map(row, ${faults(schema.items, 'row', path, selecting)}).join('')`;
  const sections = selecting ? [] : sectionsOf(schema);
  const needed = sections.length > 0 ? ` && !(key in ['${sections.join("', '")}'])` : '';
  const unknown = schema.properties ? `!(key in variables.known['${path}']) || ` : '';
  const here = `${value}.map(key, ${unknown}${value}[key] == null${needed}, '${path}|' + key + '\\n').join('')`;
  const nested = nestedIn(schema).map(([name, part]) => {
    const field = `${value}.${name}`;
    return `(has(${field}) && ${field} != null ? ${faults(part, field, `${path}${name}.`, selecting || isSelector(part))} : '')`;
  });
  return [here, ...nested].join(' +\n');
}

/** CEL: how many letters of `a` are nowhere in `b`. */
const strangers = (a: string, b: string): string =>
  `size(${a}.lowerAscii().split('').filter(letter, !${b}.lowerAscii().contains(letter)))`;

/** CEL: `name` could be what was meant by the key `fault[1]`. */
const NEAR = `size(name) - size(fault[1]) in [-1, 0, 1] && ${strangers('name', 'fault[1]')} <= 1 && ${strangers('fault[1]', 'name')} <= 1`;

const ADVICE = 'Run "acmsctl validate" on the file for the line and a way to fix it.';

const MESSAGE = `variables.faults.split('\\n', 6).filter(line, line != '' && !line.contains('\\n')).map(line, line.split('|', 2)).map(fault,
  fault[0] + fault[1] + (!(fault[0] in variables.known) || fault[1] in variables.known[fault[0]]
    ? ' has no value'
    : ' is not a known field' + variables.known[fault[0]].map(name, ${NEAR}, ' (did you mean ' + name + '?)').join(''))
).join('; ') + '. ${ADVICE}'`;

const LAST_APPLIED = `object.metadata.?annotations[?'kubectl.kubernetes.io/last-applied-configuration'].orValue('').find('"spec":.*')`;

/**
 * Client-side `kubectl apply` removes nulls before it sends, but its annotation still shows them. A label
 * or an interface can have the name of a section, so those two mappings are looked into as well.
 */
function noNullWasRemoved(document: Schema): string {
  const sections = [...new Set(sectionsUnder(document))].join('|');
  return `variables.applied.findAll(r'[^"]*[^\\"]":null[,}]').all(found, found.matches('^(${sections})"')) &&
!variables.applied.matches(r'"(matchLabels|interfaces)":[{][^}]*":null[,}]')`;
}

/** The policy for one resource, and the binding that enforces it. */
export function admissionPolicy(resource: string, document: Schema): object[] {
  const apiVersion = 'admissionregistration.k8s.io/v1';
  const name = `${resource}.${GROUP}`;
  const known = knownFields(document, '').map(
    ([path, names]) => `'${path}': '${names.join(' ')}'.split(' ')`,
  );
  const spec = {
    failurePolicy: 'Fail',
    // Defaults are spelt out. The field is atomic, so one manager's defaulted copy conflicts with the next's.
    matchConstraints: {
      matchPolicy: 'Equivalent',
      namespaceSelector: {},
      objectSelector: {},
      resourceRules: [
        {
          apiGroups: [GROUP],
          apiVersions: ['*'],
          operations: ['CREATE', 'UPDATE'],
          resources: [resource],
          scope: '*',
        },
      ],
    },
    // A resource from before the policy must still be able to lose its finalizers.
    matchConditions: [{ name: 'not-being-deleted', expression: '!has(object.metadata.deletionTimestamp)' }],
    variables: [
      { name: 'root', expression: 'dyn(object)' },
      { name: 'known', expression: `{\n${known.join(',\n')}\n}` },
      { name: 'applied', expression: LAST_APPLIED },
      { name: 'faults', expression: faults(document, 'variables.root', '') },
    ],
    validations: [
      {
        expression: "variables.faults == ''",
        messageExpression: MESSAGE,
        message: `A field is unknown or has no value. ${ADVICE}`,
      },
      { expression: noNullWasRemoved(document), message: `A field has no value. ${ADVICE}` },
    ],
  };
  return [
    { apiVersion, kind: 'ValidatingAdmissionPolicy', metadata: { name }, spec },
    {
      apiVersion,
      kind: 'ValidatingAdmissionPolicyBinding',
      metadata: { name },
      spec: { policyName: name, validationActions: ['Deny'] },
    },
  ];
}
