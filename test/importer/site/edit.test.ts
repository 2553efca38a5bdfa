import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { prepareEdits, saveEdits } from '../../../src/importer/site/edit.js';
import { scratch } from '../../support/cli.js';

const KEY = 'ssh-ed25519 AAAA+/=';
const pin = (name, to = KEY) => ({
  kind: 'AcmsNode',
  resource: { name, namespace: 'default' },
  section: ['spec', 'ssh'],
  field: 'hostKey',
  to,
});
const node = (ssh, name = 'a') => `kind: AcmsNode\nmetadata: {name: ${name}}\nspec:\n  ssh:${ssh}`;

async function edited(content, edits = [pin('a')]) {
  const file = join(scratch(), 'nodes.yaml');
  writeFileSync(file, content);
  await saveEdits(await prepareEdits([file], edits));
  return readFileSync(file);
}

// What stands between « and » is added.
it.each([
  ['block style', node(`\n    # ours,\n    username: OPS # why«\n    hostKey: ${KEY}»\n    port: 22\n`)],
  ['no last line end', node(`\n      username: OPS«\n      hostKey: ${KEY}»`)],
  ['a value on its own line', node(`\n    username:\n      OPS«\n    hostKey: ${KEY}»\n\n  # end\n`)],
  ['quoted keys', node(`\n    'username': OPS«\n    'hostKey': '${KEY}'»\n`)],
  ['flow style', node(` { port: 22, «hostKey: ${KEY}, »username: OPS } # why\n`)],
  ['flow style on several lines', node(` { # why\n    «hostKey: ${KEY},\n    »username: OPS\n    }\n`)],
  ['an empty field', node(`\n    hostKey:« ${KEY}»\n    username: OPS\n`)],
  ['an empty field with a comment', node(`\n    username: OPS\n    hostKey:« ${KEY}» # to do\n`)],
  ['an empty text', node(`\n    username: OPS\n    hostKey: "«${KEY}»"\n`)],
  ['a merge', `x: &login {username: OPS}\n${node(`\n    <<: *login«\n    hostKey: ${KEY}»\n`)}`],
  [
    'other documents',
    `${node(' {username: B}', 'b')}\n--- # next\n${node(` {«hostKey: ${KEY}, »username: A}`)}\n---\n`,
  ],
  [
    'a JSON list',
    `{"kind":"List","items":[{"kind":"AcmsNode","metadata":{"name":"a"},"spec":{"ssh":{«"hostKey": "${KEY}", »"username":"A"}}}]}`,
  ],
])('adds only the key to a manifest with %s', async (_title, marked) => {
  expect(String(await edited(marked.replace(/«[^»]*»/, '')))).toBe(marked.replace(/[«»]/g, ''));
});

it.each([
  ['CRLF and a byte-order mark', (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`)],
  ['CR and Ctrl-Z', (text) => Buffer.from(`${text.replaceAll('\n', '\r')}\x1a`)],
  ['UTF-16LE', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
  ['UTF-16BE without a mark', (text) => Buffer.from(text, 'utf16le').swap16()],
])('keeps %s', async (_title, saved) => {
  const before = `# Tromsø 🐧\n${node('\n    username: OPS\n')}`;
  expect(await edited(saved(before))).toEqual(saved(`${before}    hostKey: ${KEY}\n`));
});

it('changes a value where it stands', async () => {
  const text = "kind: AcmsConfig\nmetadata: {name: a}\nspec:\n  mode:   'audit' # mode: audit\n";
  const edit = {
    ...pin('a'),
    kind: 'AcmsConfig',
    section: ['spec'],
    field: 'mode',
    from: 'audit',
    to: 'enforce',
  };
  expect(String(await edited(text, [edit]))).toBe(text.replace("'audit'", "'enforce'"));
});

const SHARED = `kind: List
items:
  - {kind: AcmsNode, metadata: {name: a}, spec: {ssh: &login {username: OPS}}}
  - {kind: AcmsNode, metadata: {name: b}, spec: {ssh: *login}}
`;

it('writes a key once where all that share an anchor have it', async () => {
  expect(String(await edited(SHARED, [pin('a'), pin('b')]))).toBe(
    SHARED.replace('{user', `{hostKey: ${KEY}, user`),
  );
});

it.each([
  ['give it to another node too', SHARED, [pin('a')], 'without changing more'],
  ['give a node the wrong key', SHARED, [pin('a'), pin('b', 'ssh-rsa BBBB')], 'without changing more'],
  ['replace a key', node(' {username: A, hostKey: old}'), [pin('a')], 'is not what was read before'],
  ['miss a node', node(' {username: A}'), [pin('a'), pin('b')], 'AcmsNode b did not come from a file'],
])('refuses an edit that would %s', async (_title, text, edits, message) => {
  await expect(edited(text, edits)).rejects.toThrow(message);
});
