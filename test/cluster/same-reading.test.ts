/** `acmsctl` and the API server accept and refuse the same files, and find the same values in them. */
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { MANIFEST_LIMITS } from '../../src/manifests/limits.js';
import { parseManifests, loadManifests } from '../../src/manifests/load.js';
import { acmsctl, scratch } from '../support/cli.js';
import { crdsEstablished, repositoryRoot, startCluster } from './harness/index.js';
import { eventually } from './site.js';

const HEAD = 'apiVersion: acmsoperator.io/v1alpha1\nkind: AcmsConfig\nmetadata: {name: sample}\n';
const config = (...lines) =>
  `${HEAD}spec:\n  nodeSelector: {}\n${lines.map((line) => `  ${line}\n`).join('')}`;
const named = (name) => config('collections:', '- entity: exc', '  class: runtime', `  name: ${name}`);
const node = (spec, metadata = '{name: sample}') =>
  `apiVersion: acmsoperator.io/v1alpha1\nkind: AcmsNode\nmetadata: ${metadata}\nspec: ${spec}\n`;
const PLAIN = config('parameters:', '  max_logins: 30');
const KEY = `AAAAC3NzaC1lZDI1NTE5AAAAI${'A'.repeat(43)}`;
const utf16 = (text) => Buffer.from(`\uFEFF${text}`, 'utf16le');

const CLIENTS = {
  'kubectl apply': ['apply'],
  'server-side apply': ['apply', '--server-side'],
  'a client that asks for no field validation': ['create', '--validate=false'],
};

let cluster;
beforeAll(async () => {
  cluster = await startCluster();
  await cluster.kubectl(['apply', '-f', 'crds']);
  await crdsEstablished(cluster);
  for (const namespace of ['acms', 'acms-staging']) await cluster.kubectl(['create', 'namespace', namespace]);
  // The API server takes a moment to load an admission policy.
  for (const text of [config('x: 1'), node('{host: h, x: 1}')]) {
    await eventually(() => expect(submit('-', ['create'], text)).rejects.toThrow('not a known field'));
  }
});
afterAll(() => cluster?.stop());

const submit = (path, client, input) =>
  cluster.kubectl([...client, '-f', path, '--dry-run=server', '-o', 'json'], { input });

function save(content) {
  const path = join(scratch(), 'sample.yaml');
  writeFileSync(path, content);
  return path;
}

/** The parsed resources, without the functions that say where each stands in its file. */
function meaning({ nodes, configs, problems }) {
  expect(problems.filter(({ severity }) => severity === 'error')).toEqual([]);
  expect(nodes.length + configs.length).toBeGreaterThan(0);
  const plain = (_, value) => (value instanceof Map || value instanceof Set ? [...value] : value);
  return JSON.parse(JSON.stringify({ nodes, configs }, plain));
}

async function expectSameMeaning(path, clients = Object.values(CLIENTS)) {
  const expected = meaning(await loadManifests([path]));
  for (const client of clients) {
    // `create` prints its objects one after another.
    const stored = (await submit(path, client)).replaceAll('\n}\n{', '\n}\n---\n{');
    expect(meaning(parseManifests(stored, 'server')), client.join(' ')).toEqual(expected);
  }
}

describe('the examples', () => {
  const files = readdirSync(join(repositoryRoot, 'examples'), { recursive: true })
    .map((name) => join(repositoryRoot, 'examples', name))
    .filter(
      (path) => path.endsWith('.yaml') && /^apiVersion: acmsoperator\.io/m.test(readFileSync(path, 'utf8')),
    );

  test.each(files.map((path) => [path.slice(repositoryRoot.length), path]))(
    '%s means the same to both',
    (_, path) => expectSameMeaning(path),
  );

  test.each(['staging', 'production'])('the %s overlay means the same to both', async (overlay) => {
    const path = save(await cluster.kubectl(['kustomize', `examples/repository/overlays/${overlay}`]));
    expect(await acmsctl(['validate', '--strict', '-f', path])).toMatchObject({ status: 0 });
    await expectSameMeaning(path);
  });

  test('pass `acmsctl validate` as one folder', async () => {
    expect(await acmsctl(['validate', '-f', 'examples'])).toMatchObject({ status: 0 });
  });
});

// prettier-ignore
test.each([
  ['values in any letter case', config('mode: AUDIT', 'scope: Both', 'prune: [TRAPS]', 'interfaces: {snmp: Enabled}', 'traps: [{entity: ACC, parameter: Exists, min: 1, severity: FATAL}]')],
  ['audit levels as a number, a digit and names', config('parameters: {security_audit_level: 12, rpc_audit_level: f, snmp_audit_level: "Warn,FATAL"}')],
  ['message codes in each form', config('errorFilters: [{code: "%X298"}, {code: "0x2A0"}, {code: 0x2A8}, {code: 4294967295}]')],
  ['rollout sizes as numbers and shares', config('rollout: {canary: 2, batchSize: 25%, maxFailures: 0}')],
  ['times, which stay text', config('collections:', '- entity: exc', '  storage: {begin: 2027-01-05T09:00:00, end: 06-jan-2027 09:00:00}')],
  ['010, which is 8', config('parameters: {max_logins: 010}')],
  ['08, which is 8', config('parameters: {max_logins: 08}')],
  ['1E2, 1_0 and 3.0, which are whole numbers', config('priority: 1E2', 'parameters: {max_logins: 1_0, timer_interval: 3.0}')],
  ['a cluster, a jump host and a tunnel', node(`{host: h, cluster: {name: prodcl, shares: [Config, accounts]}, rpc: {tunnel: true}, ssh: {username: A, hostKey: ssh-ed25519 ${KEY}, jump: {host: j, username: b, hostKey: ssh-ed25519 ${KEY}}}}`)],
  ['a host key from known_hosts', node(`{host: h, ssh: {username: A, hostKey: "[h]:2222,10.0.0.1 ssh-ed25519 ${KEY}"}}`)],
  ['a host key in RFC 4716 form', node(`{host: h, ssh: {username: A, hostKey: "---- BEGIN SSH2 PUBLIC KEY ----\\nComment: h\\n${KEY}\\n---- END SSH2 PUBLIC KEY ----\\n"}}`)],
  ['sections with no value', config('parameters:', 'rollout:', 'traps:', 'system: {acc: }', 'collections: [{entity: exc, storage: }]')],
  ["a node's sections with no value", node('{host: h, ssh: , rpc: {proxy: }}')],
  ['on, which is true', node('{host: h, suspend: on}')],
  ['quoted names that look like other things', config('collections: [{entity: exc, name: "NO"}, {entity: exc, name: "1E5"}, {entity: exc, name: "08"}, {entity: exc, name: "*"}]')],
  ['anchors and <<', config('traps:', '- &trap {entity: acc, parameter: exists, min: 1}', '- {<<: *trap, entity: qti}')],
  ['comments and empty documents', `---\n# Nothing.\n---\n${PLAIN} # Thirty.\n---\n\n---\n`],
  ['kind: List', `apiVersion: v1\nkind: List\nitems:\n- ${PLAIN.replaceAll('\n', '\n  ')}`],
  ['JSON', JSON.stringify({ apiVersion: 'acmsoperator.io/v1alpha1', kind: 'AcmsNode', metadata: { name: 'a' }, spec: { host: 'h' } })],
  ['a byte-order mark', `\uFEFF${PLAIN}`],
  ['CRLF', `${PLAIN}---\n${node('{host: h}')}`.replaceAll('\n', '\r\n')],
  ['UTF-16, little-endian', utf16(PLAIN)],
  ['UTF-16, big-endian', utf16(PLAIN).swap16()],
  ['other kinds beside ours', `apiVersion: v1\nkind: ConfigMap\nmetadata: {name: other}\n---\n${PLAIN}`],
  ['as many rows as a table may have', config('collections:', ...Array.from({ length: MANIFEST_LIMITS.rows }, (_, row) => `- {entity: exc, name: A${row}, state: enabled, storage: {state: enabled, interval: 60}}`))],
])('both accept %s, and read it alike', async (_, content) => {
  const path = save(content);
  expect(await acmsctl(['validate', '-f', path])).toMatchObject({ status: 0 });
  await expectSameMeaning(path);
});

test('what `kubectl get -o yaml` prints is read by both', async () => {
  await cluster.apply(PLAIN.replace('sample', 'exported'));
  const path = save(await cluster.kubectl(['get', 'acmsconfigs', '-o', 'yaml', '--show-managed-fields']));
  await expectSameMeaning(path, [['apply']]);
});

// prettier-ignore
test.each([
  ['name: *', named('*'), /yaml/i],
  ['name: NO', named('NO'), /name.*string/],
  ['name: 1E5', named('1E5'), /name.*string/],
  ['name: 08', named('08'), /name.*string/],
  ['max_login', config('parameters: {max_login: 30}'), /spec\.parameters\.max_login is not a known field \(did you mean max_logins\?\)/],
  ['MAX_LOGINS', config('parameters: {MAX_LOGINS: 30}'), /did you mean max_logins\?/],
  ['a misspelt selector', `${HEAD}spec: {nodeSelector: {matchLables: {env: test}}}`, /did you mean matchLabels\?/],
  ['a misspelt field of a row in a row', config('applications: [{name: A, servers: [{name: B, setings: {}}]}]'), /servers\.setings .* settings\?/],
  ['a misspelt field of a node', node('{host: h, suspended: true}'), /spec\.suspended is not a known field/],
  ['a field indented too little', `${config()}mode: audit\n`, /mode is not a known field/],
  ['a misspelt kind', PLAIN.replace('AcmsConfig', 'AcmsConfg'), /AcmsConfg/],
  ['a selector label with no value', `${HEAD}spec:\n  nodeSelector:\n    matchLabels:\n      env:\n`, /has no value/],
  ['a selector with no value', `${HEAD}spec:\n  nodeSelector:\n`, /has no value|nodeSelector: Required/],
  ['matchLabels with no value', `${HEAD}spec: {nodeSelector: {matchLabels: }}`, /has no value/],
  ['matchExpressions with no value', `${HEAD}spec: {nodeSelector: {matchExpressions: }}`, /has no value/],
  ['a label with no value that is named like a section', `${HEAD}spec: {nodeSelector: {matchLabels: {a: b, rollout: }}}`, /has no value/],
  ['a canary selector with no value', config('rollout: {canarySelector: }'), /has no value/],
  ["a canary selector's matchLabels with no value", config('rollout: {canarySelector: {matchLabels: }}'), /has no value/],
  ['an interface with no value', config('interfaces: {rpc: }'), /has no value/],
  ['a parameter with no value', config('parameters:', '  max_logins:'), /has no value/],
  ['no selector', `${HEAD}spec: {}`, /nodeSelector: Required/],
  ['no spec', HEAD, /spec: Required/],
  ['a number out of range', config('parameters: {max_logins: 0}'), /greater than or equal to 1/],
  ['a number in quotes', config('parameters: {max_logins: "30"}'), /max_logins/],
  ['an audit level out of range', config('parameters: {rpc_audit_level: 16}'), /less than or equal to 15/],
  ['an unknown keyword', config('mode: enforced'), /spec\.mode/],
  ['ssh without a host key', node('{host: h, ssh: {username: A}}'), /hostKey: Required/],
  ['a name in upper case', node('{host: h}', '{name: ORDERS1}'), /metadata\.name/],
])('both refuse %s', async (_, content, message) => {
  const path = save(content);
  expect(await acmsctl(['validate', '-f', path])).toMatchObject({ status: 1 });
  for (const [name, client] of Object.entries(CLIENTS)) {
    await expect(submit(path, client), name).rejects.toThrow(message);
  }
});
