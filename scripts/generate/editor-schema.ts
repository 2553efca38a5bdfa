/** One JSON Schema for both kinds, for editors. */
import { DOCUMENTS, KINDS, published } from '../../src/manifests/schema/index.js';

export function files(): Record<string, string> {
  const schema = {
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: 'acms-operator manifests',
    type: 'object',
    required: ['apiVersion', 'kind'],
    allOf: KINDS.map((kind) => ({
      if: { properties: { kind: { const: kind } }, required: ['kind'] },
      then: published(DOCUMENTS[kind]),
    })),
  };
  return { 'schema/acms.schema.json': `${JSON.stringify(schema, null, 2)}\n` };
}
