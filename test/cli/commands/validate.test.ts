import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Ajv } from 'ajv';
import { loadAll } from 'js-yaml';
import { describe, expect, it } from 'vitest';
import { MANIFEST_LIMITS } from '../../../src/manifests/limits.js';
import { ROOT, acmsctl, scratch } from '../../support/cli.js';
import { configDocument } from '../../support/engine.js';

const validate = (input, ...flags) => acmsctl(['validate', '-f', '-', ...flags], { input });

describe('validate', () => {
  it('passes the examples', async () => {
    expect(await acmsctl(['validate', '-f', 'examples'])).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/^Valid/),
    });
  });

  it('lists all errors with their places, as text or as JSON', async () => {
    const input = JSON.stringify(
      configDocument({ parameters: { max_login: 1, timer_interval: 0 } }),
      null,
      1,
    );
    const [text, json] = await Promise.all([validate(input), validate(input, '-o', 'json')]);
    expect(text).toMatchObject({
      status: 1,
      stdout: 'Invalid: 2 errors.\n',
      stderr: expect.stringMatching(/^standard input:10:\d+: error: .*max_logins\?\n.*timer_interval/),
    });
    expect(JSON.parse(json.stdout)).toMatchObject({
      valid: false,
      problems: [{ severity: 'error', line: 10 }, { line: 11 }],
    });
  });

  it('fails on a warning only with --strict', async () => {
    const input = JSON.stringify(configDocument({ prune: ['traps'] }));
    expect(
      (await Promise.all([validate(input), validate(input, '--strict')])).map(({ status }) => status),
    ).toEqual([0, 1]);
  });

  it("keeps a manifest's control characters from the terminal", async () => {
    const { stderr } = await validate(JSON.stringify(configDocument({ '\x1b[2Jx': 1 })));
    expect([stderr.includes('\x1b'), stderr.includes('\\x1b[2Jx')]).toEqual([false, true]);
  });
});

describe('past a limit, the refusal is clear and fits in 128 MB', () => {
  const laughs = Array.from(
    { length: 12 },
    (_, level) => `a${level + 1}: &a${level + 1} [${Array(9).fill(`*a${level}`).join(', ')}]`,
  );
  const rows = Array.from({ length: MANIFEST_LIMITS.rows + 1 }, (_, code) => ({ code }));

  it.each([
    ['size', () => '#'.repeat(MANIFEST_LIMITS.fileBytes + 1), 'larger than the limit of 16 MiB'],
    ['nesting', () => '['.repeat(100_000), 'limit of 32 levels'],
    [
      'values',
      () => `[${'1,'.repeat(MANIFEST_LIMITS.values + 1)}]`,
      `limit of ${MANIFEST_LIMITS.values} values`,
    ],
    [
      'aliases',
      () => `a: &a 1\nb: [${'*a, '.repeat(MANIFEST_LIMITS.aliases + 1)}]`,
      'limit of 10000 aliases',
    ],
    ['expansion', () => ['a0: &a0 [x]', ...laughs].join('\n'), 'aliases expanded'],
    ['an alias inside itself', () => 'a: &a [*a]', /limit of 32 levels|not valid YAML/],
    ['rows', () => JSON.stringify(configDocument({ errorFilters: rows })), 'limit of 1000 items'],
    [
      'errors in one document',
      () =>
        JSON.stringify(
          configDocument({
            parameters: Object.fromEntries(Array.from({ length: 50_000 }, (_, key) => [`p${key}`, 1])),
          }),
        ),
      'more errors',
    ],
    ['documents', () => 'a\n---\n'.repeat(2_000_000), 'more errors'],
  ])('%s', async (_, content, words) => {
    const file = join(scratch(), 'big.yaml');
    writeFileSync(file, content());
    const { status, stderr } = await acmsctl(['validate', '-f', file], {
      nodeOptions: ['--max-old-space-size=128'],
    });
    expect(status).toBe(1);
    expect(stderr).toMatch(words);
  });
});

it('the schema for editors takes the examples, and refuses a misspelling', () => {
  const read = (path) => readFileSync(join(ROOT, path), 'utf8');
  const check = new Ajv({ strictTypes: false }).compile(JSON.parse(read('schema/acms.schema.json')));
  const documents = [
    ...loadAll(read('examples/fleet/production.yaml')),
    configDocument({ parameters: { max_login: 1 } }),
  ];
  expect(documents.map((document) => check(document))).toEqual([true, false]);
});
