import { expect } from 'vitest';
import { importFiles } from '../../src/importer/files/index.js';
import { outputOf, remarkText } from '../../src/importer/output.js';
import { parseManifests } from '../../src/manifests/load.js';
import { isError } from '../../src/manifests/problem.js';

/** An import as `validate` reads it back. It fails the test if the YAML is not valid. */
export function readBack(imported) {
  const output = outputOf(imported, { name: 'imported', mode: 'enforce' });
  const { configs, problems } = parseManifests(output.yaml, 'imported.yaml');
  expect(problems.filter(isError)).toEqual([]);
  const settings = configs.flatMap(({ scope, rows }) =>
    rows.flatMap(({ table, key, absent, values }) => {
      const fields = Object.entries(values).map(([field, value]) => `${field}=${value}`);
      if (!absent && fields.length === 0 && table === 'applications') return [];
      return [[scope, table, key, absent && 'absent', ...fields].filter(Boolean).join(' ')];
    }),
  );
  const said = (kind) => output.remarks.filter((remark) => remark.kind === kind).map(remarkText);
  return { yaml: output.yaml, configs, settings, gaps: said('gap'), notes: said('note') };
}

export function importText(text, options = {}) {
  return readBack(importFiles([{ name: 'site.com', text }], { selector: [], ...options }));
}
