import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { loadManifests, parseManifests } from '../../src/manifests/load.js';
import { formatProblem } from '../../src/manifests/problem.js';
import { scratch } from '../support/cli.js';

const head = (kind, name = 'a') =>
  `apiVersion: acmsoperator.io/v1alpha1\nkind: ${kind}\nmetadata: { name: ${name} }\nspec:\n`;
const NODE = `${head('AcmsNode')}  host: orders1\n`;
/** The body starts on line 6. */
const configText = (body) => `${head('AcmsConfig')}  nodeSelector: {}\n${body.replace(/^/gm, '  ')}\n`;
const problemsIn = (text) => parseManifests(text, 'f.yaml').problems.map(formatProblem);
const rowsIn = (body) => {
  const { configs, problems } = parseManifests(configText(body), 'f.yaml');
  expect(problems).toEqual([]);
  return configs[0].rows.map(({ table, key, values }) => ({ table, key, ...values }));
};

describe('a manifest', () => {
  it('of v1alpha1 opens whole', async () => {
    const { nodes, configs, problems } = await loadManifests([join(import.meta.dirname, 'fixtures')]);
    expect([problems, configs[0].rows.length, nodes[0].spec.ssh.acmsmgr.access]).toEqual([[], 13, 'login']);
  });

  it('takes values in any letter case, and fills in the key columns', () => {
    expect(
      rowsIn(
        'collections: [{ entity: SERVER, name: orders, state: Enabled, storage: { begin: 2027-01-05T09:00:00 } }]\ntraps: [{ entity: Acc, severity: F }]',
      ),
    ).toEqual([
      {
        table: 'collections',
        key: 'server/ORDERS.*/*',
        state: 'enabled',
        'storage.begin': '05-JAN-2027 09:00:00.00',
      },
      { table: 'traps', key: 'acc/*/exists', severity: 'fatal' },
    ]);
  });

  it('reads numbers as kubectl does', () => {
    expect(
      rowsIn('parameters: { max_logins: 08, error_interval: 1E3, timer_interval: 0x10, max_agents: 1_0 }'),
    ).toEqual([
      {
        table: 'parameters',
        key: '',
        max_logins: '8',
        error_interval: '1000',
        timer_interval: '16',
        max_agents: '10',
      },
    ]);
  });

  it('reads a leading zero as octal, as kubectl does, and says so', () => {
    const { configs, problems } = parseManifests(
      configText('parameters:\n  max_logins: 010 # not 011'),
      'f.yaml',
    );
    expect(configs[0].rows[0].values).toEqual({ max_logins: '8' });
    expect(problems.map(formatProblem)).toEqual([
      expect.stringMatching(/^f.yaml:7:17: warning: 010 is octal, and means 8/),
    ]);
  });

  it('follows anchors and merge keys, also to place an error', () => {
    const body = (min) =>
      `traps:\n  - &stop\n    entity: acc\n    min: ${min}\n  - <<: *stop\n    entity: qti`;
    expect(rowsIn(body(1)).map(({ key, min }) => [key, min])).toEqual([
      ['acc/*/exists', '1'],
      ['qti/*/exists', '1'],
    ]);
    expect(problemsIn(configText(body(4)))[1]).toMatch(
      /^f.yaml:9:7: error: spec.traps\[1\].min: 4 is no threshold/,
    );
  });

  it('may have a section that is all commented out', () => {
    expect(rowsIn('parameters:\n#  max_logins: 3\ntraps:')).toEqual([]);
  });

  it('is found among empty documents, lists, server metadata and other groups', () => {
    const live = {
      apiVersion: 'acmsoperator.io/v1alpha1',
      kind: 'AcmsNode',
      metadata: {
        name: 'b',
        namespace: 'prod',
        uid: 'x',
        resourceVersion: '1',
        generation: 2,
        creationTimestamp: null,
        managedFields: [{}],
        annotations: { a: 'b' },
      },
      spec: { host: 'b' },
      status: { conditions: [] },
    };
    const others = [
      'apiVersion: v1\nkind: Secret\n',
      ...['AcmsDriftReport', 'AcmsPlan', 'AcmsApplyResult'].map(
        (kind) => `apiVersion: acmsoperator.io/v1alpha1\nkind: ${kind}\n`,
      ),
    ];
    const text = [
      '%YAML 1.1\n# top\n',
      '',
      '# only a comment\n',
      NODE,
      ...others,
      `${JSON.stringify({ apiVersion: 'v1', kind: 'List', items: [live] })}\n...\n`,
    ].join('---\n');
    const { nodes, problems } = parseManifests(text, 'f.yaml');
    expect([nodes.map(({ namespace, name }) => `${namespace}/${name}`), problems]).toEqual([
      ['default/a', 'prod/b'],
      [],
    ]);
  });
});

describe('an error names its file, line and remedy', () => {
  it('and the errors come in the order of the lines', () => {
    const text = configText('traps: [{ entity: acc, min: 2 }]\nscope: 5\nparameters: { max_login: 1 }');
    expect(problemsIn(text).map((problem) => problem.split(':')[1])).toEqual(['6', '7', '8']);
  });

  it.each([
    ['collections:\n  - entity: exc\n    name: *', /^f.yaml:8:\d+: .*quote it as "\*"/],
    ['interfaces: { snmp: on }', /^f.yaml:6:\d+: .*not as text; use one of enabled, disabled/],
    ['collections: [{ entity: exc, name: "null" }]', /^f.yaml:6:\d+: .*reads NULL as "clear this field"/],
    ['collections: [{ entity: exc, name: *ORDERS }]', /^f.yaml:6:\d+: .*quote it as "\*ORDERS"/],
    ['collections: [{ entity: exc, name: !ORDERS }]', /^f.yaml:6:\d+: .*quote it as "!ORDERS"/],
    ['errorFilters:\n  - code: %X298', /^f.yaml:7:\d+: .*quote it as "%X298"/],
    [
      'collections: [{ entity: exc, name: NO }]',
      /name: YAML reads this as the boolean false.*put it in quotes/,
    ],
    ['collections: [{ entity: exc, name: 1E5 }]', /name: YAML reads this as the number 100000/],
    ['collections: [{ entity: exc, name: 08 }]', /name: YAML reads this as the number 8/],
    [
      'parameters:\n  max_login: 3',
      /^f.yaml:7:5: error: spec.parameters.max_login: is not a known field; did you mean max_logins\?/,
    ],
    ['parameters: { MAX_LOGINS: 3 }', /did you mean max_logins\?/],
    ['parameters: { __proto__: 3 }', /__proto__: is not a known field/],
    ['timer_interval: 3', /it belongs under spec.parameters/],
    ['parameters: { max_logins: 0 }', /0 is not valid here; use a whole number from 1 to 2147483647/],
    ['parameters: { max_logins: "30" }', /leave out the quotes/],
    ['parameters:\n  max_logins:', /^f.yaml:7:5: .*has no value/],
    ['parameters:\n  max_logins: 3\n  max_logins: 4', /^f.yaml:8:\d+: .*given twice/],
    ['parameters: { rpc_audit_level: loud }', /use a hex digit/],
    ['interfaces: { snmp: on }', /use one of enabled, disabled/],
    ['collections: [{ entity: exc, class: id }]', /use one of "\*", error, pool, runtime/],
    ['collections: [{ name: A }]', /entity: is missing; add it/],
    [
      'collections: [{ entity: exc, storage: { begin: 09:00 } }]',
      /"09:00" is not valid here; use now, or a whole date/,
    ],
    [
      'collections: [{ entity: exc, storage: { begin: 2027-01-02, end: 2027-01-01 } }]',
      /storage.end .* must follow/,
    ],
    [
      'collections: [{ entity: server, name: A }, { entity: server, name: a.* }]',
      /declares server\/A.\*\/\* again/,
    ],
    ['collections: [{ entity: exc, name: A.B }]', /only where the entity is server or group/],
    ['parameters: { snmp_agent_time_out: 600 }', /from 1 to 60/],
    ['mode: audit\ninterfaces: { rpc: disabled, snmp: disabled }', /may not both be disabled/],
    ['traps: [{ entity: mgr }]', /needs parameter: event_severity/],
    ['traps: [{ entity: acc, absent: true, min: 1 }]', /is absent and yet sets min/],
    ['errorFilters: [{ name: A-W-B, code: 1 }]', /either a name or a code/],
    ['errorFilters: [{ name: SS$_NOPRIV }]', /use a FACILITY-S-IDENT name/],
    ['prune: [parameters]', /use one of collections, traps, errorFilters/],
    ['interfaces: { rpc: disabled }', /cut off our own access/],
    ['parameters: { tcp_enabled: 0 }', /cut off our own access/],
    ['system: { cp: { fillm: 100 } }', /set spec.allow.quotas: true/],
    ['allow: { quotas: true }\nsystem: { acc: { gblpages: 100 } }', /set spec.allow.sysgen: true/],
    ['system: { tsc: { max_logins: -1 } }', /from 0 to/],
    [
      'applications: [{ name: A, servers: [{ name: S, settings: { minimum_instances: 3, maximum_instances: 2 } }] }]',
      /may not be above maximum_instances/,
    ],
    ['rollout: { canary: 1, canarySelector: {} }', /keep one/],
    ['rollout:\n  canarySelector:', /canarySelector: has no value/],
    ['rollout:\n  canarySelector:\n    matchLabels:', /matchLabels: has no value/],
    ['errorFilters: [{ code: 00000298 }]', /warning: .* 298, which is %X12A; .* write "%X00000298"/],
    ['errorFilters: [{ code: "00000298" }]', /warning: .* write "%X00000298"/],
    ['errorFilters: [{ code: 00000270 }]', /warning: .* 184, which is %XB8; .* write "%X00000270"/],
    ['errorFilters: [{ code: 000002E4 }]', /warning: .* 20000, .* write "%X000002E4"/],
    ['! prune: [traps]', /^f.yaml:6:3: error: a comment starts with #/],
    ['parameters:\n  ! max_logins: 5', /^f.yaml:7:5: error: a comment starts with #/],
    ['!prune: [traps]', /^f.yaml:6:3: error: a comment starts with #/],
    ['priority: 1\n! raised for the audit\nscope: both', /^f.yaml:7:3: error: a comment starts with #/],
  ])('%j', (body, message) => expect(problemsIn(configText(body))).toEqual([expect.stringMatching(message)]));

  it.each([
    [NODE.replace('AcmsNode', 'AcmsNod'), /^f.yaml:2:1: .*did you mean AcmsNode\?/],
    [NODE.replace('v1alpha1', 'v1'), /use acmsoperator.io\/v1alpha1/],
    [NODE.replace('acmsoperator', 'acms-operator'), /use acmsoperator.io\/v1alpha1/],
    [NODE.replace(/^apiVersion.*\n/, ''), /has no apiVersion/],
    [NODE.replace('  host', '\thost'), /a tab indents this line/],
    [NODE.replace('orders1', 'orders1:1023'), /holds a port/],
    [`${NODE}  activeVia: ssh\n`, /has no ssh section/],
    [`${NODE}  ssh: { username: A }\n`, /hostKey: is missing.*acmsctl doctor/],
    [`${NODE}---\n${NODE}`, /^f.yaml:9:\d+: .*already declared at f.yaml:3/],
    [`${head('AcmsConfig')}  priority: 1\n`, /nodeSelector: is missing/],
    [`${head('AcmsConfig')}  nodeSelector:\n    matchLabels:\n`, /matchLabels: has no value/],
    [
      `${head('AcmsConfig')}  nodeSelector: { matchExpressions: [{ key: a, operator: In }] }\n`,
      /needs at least one value/,
    ],
  ])('%j', (text, message) => expect(problemsIn(text)).toEqual([expect.stringMatching(message)]));

  it.each([
    [`\`\`\`yaml\n${NODE}\`\`\`\n`, /^f.yaml:1:1: .*is Markdown/],
    [`! Our nodes\n${NODE}`, /^f.yaml:1:1: .*comment starts with #/],
    [configText('parameters:\n  max_logins: 30 ! raised'), /^f.yaml:7:20: .*comment starts with #/],
    [configText('parameters:\n  max_logins:\u00a030'), /^f.yaml:7:16: .*no-break space \(U\+00A0\)/],
    [NODE.replace('  host', '\u00a0\u00a0host'), /^f.yaml:5:1: .*no-break space/],
    [NODE.replace('AcmsNode', 'AcmsNode\u200b'), /^f.yaml:2:15: .*invisible space/],
    [configText('traps: [{ entity: acc, name: \u201c*\u201d }]'), /curly quote/],
    [`${NODE}<<<<<<< HEAD\n  suspend: true\n=======\n>>>>>>> other\n`, /^f.yaml:6:1: .*merge conflict/],
    ['apiVersion: v1\nkind: List\nItems: []\n', /resources under items/],
    [NODE.replace('acmsoperator.io/v1alpha1', 'v1').replace('AcmsNode', 'ACMSNODE'), /did you mean AcmsNode/],
  ])('%j, before what follows from it', (text, message) => expect(problemsIn(text)[0]).toMatch(message));

  it('and what only looks odd in a comment or in free text is none', () => {
    const notes =
      'metadata:\n  name: a # it\u2019s\u00a0ours!\n  annotations:\n    dcl: |\n      ! a \u2013 b\n';
    expect(problemsIn(NODE.replace(/metadata.*\n/, notes))).toEqual([]);
    expect(problemsIn(configText('errorFilters: [{ code: 664 }, { code: 0x00000299 }]'))).toEqual([]);
  });

  it('and all errors come at once, across documents', () => {
    const text = `a: [\n---\n${configText('parameters: { max_logins: 0, nope: 1 }\ntraps: [{ entity: acc, min: 8 }]')}`;
    expect(problemsIn(text)).toHaveLength(4);
  });

  it('and never shows a password that was put in a manifest', () => {
    const texts = [
      `${NODE}  ssh: { username: A, hostKey: ssh-rsa AAAA, password: hunter2 }\n`,
      'kind: Secret\nstringData:\n  password: *hunter2\n',
    ];
    for (const text of texts) expect(problemsIn(text)).toEqual([expect.not.stringContaining('hunter2')]);
  });
});

describe('paths', () => {
  const problemsAt = async (...paths) => (await loadManifests(paths)).problems.map(({ message }) => message);

  it('are read recursively and once, without hidden folders, and in any encoding', async () => {
    const folder = scratch();
    for (const name of ['deep', '.git']) mkdirSync(join(folder, name));
    writeFileSync(join(folder, 'deep', 'NODE.YML'), `\uFEFF${NODE.replaceAll('\n', '\r\n')}`, 'utf16le');
    writeFileSync(join(folder, '.git', 'x.yaml'), 'a: [');
    writeFileSync(join(folder, 'README.md'), 'a: [');
    symlinkSync(folder, join(folder, 'loop'));
    const { nodes, problems } = await loadManifests([folder, join(folder, 'deep')]);
    expect([nodes.length, problems]).toEqual([1, []]);
  });

  it('are an error when empty, missing, or holding a dangling link', async () => {
    const folder = scratch();
    expect(await problemsAt(folder, join(folder, 'nope'))).toEqual([
      expect.stringContaining('holds no manifests'),
      expect.stringContaining('no such file'),
    ]);
    symlinkSync(join(folder, 'gone'), join(folder, 'traps'));
    expect(await problemsAt(folder)).toEqual([expect.stringContaining('traps: cannot be read')]);
  });
});
