import { describe, expect, it } from 'vitest';
import { visibleText } from '../../src/dcl/terminal-text.js';
import { typist } from '../simulator/terminal/typist.js';
import { importText } from './imported.js';

const CHANGES = [
  'ACMSCFG SET PARAMETER/MAX_LOGINS=30/MGR_AUDIT_LEVEL=F',
  'ACMSMGR SET PARAMETER/MAX_LOGINS=30',
  'ACMSCFG ADD COLL/ENTITY=SERVER/NAME=ORDERS.UPDATE_SERVER/CLASS=POOL',
];

/** What a terminal program would have logged while a person typed `commands` on a changed node. */
function logOf(commands, quirks = {}) {
  const { run, keys } = typist({ quirks });
  ['@SYS$STARTUP:ACMS$MGMT_ENV', ...CHANGES].forEach(run);
  keys('SET TERMINAL/ECHO\r');
  return keys(`\r${commands.join('\r')}\r`);
}

it.each([{}, { nuls: true }, { narrow: true }])(
  'saved screens give both layers without defaults: %j',
  (quirks) => {
    const log = logOf(
      ['acmscfg sh param', 'acmsmgr sh param', 'acmscfg show coll/full', 'acmscfg show trap'],
      quirks,
    );
    expect(importText(log)).toMatchObject({
      gaps: [],
      settings: [
        'both parameters max_logins=30',
        'stored parameters mgr_audit_level=F',
        'stored collections server/ORDERS.UPDATE_SERVER/pool',
        'stored traps */*/exists min=1 severity=info',
      ],
    });
  },
);

it('a screen that cuts a name short is reported, not guessed', () => {
  const { settings, gaps } = importText(logOf(['acmscfg show collection']));
  expect(settings).toEqual([]);
  expect(gaps).toEqual([expect.stringMatching(/^site.com:2: .*\/FULL/)]);
});

it('a command after a screen changes what the screen showed', () => {
  const { settings } = importText(logOf(['acmscfg show trap', 'acmscfg set trap/entity=*/severity=f']));
  expect(settings).toEqual(['stored traps */*/exists min=1 severity=fatal']);
});

it('a command that the node refused is not imported', () => {
  const { settings, gaps } = importText(logOf(['acmsmgr set trap/entity=qti/severity=f']));
  expect(settings).toEqual([]);
  expect(gaps).toEqual([expect.stringContaining('failed with NOT_FOUND')]);
});

it("a full screen of the TSC gives ACMS's own settings", () => {
  const { settings, gaps } = importText(logOf(['acmsmgr set tsc/max_logins=9/active', 'acmsmgr show tsc']));
  expect(gaps).toEqual([]);
  expect(settings).toEqual([
    expect.stringContaining('both tsc cp_priority=4'),
    'active tsc max_logins=9',
    'stored tsc max_logins=60',
  ]);
});

it('applications that were shown one at a time are all kept', () => {
  const log = logOf(['acmsmgr show exc/full/appl=orders', 'acmsmgr show exc/full/appl=billing']);
  const { settings, gaps, notes } = importText(log);
  expect([...gaps, ...notes]).toEqual([]);
  expect(settings.map((setting) => setting.split(' ')[2])).toEqual(['BILLING', 'ORDERS']);
});

it.each(['show parameter', 'show parameter/node=alpha', 'show collection/full', 'show tsc/full'])(
  'the screens of two nodes are never mixed: %s',
  (command) => {
    const log = logOf([`acmsmgr ${command}`]);
    const both = log + log.replace(/alpha/gi, 'GAMMA');
    expect(importText(both)).toMatchObject({ settings: [], gaps: { length: 2 } });
    expect(importText(both, { node: 'alpha' })).toMatchObject({
      settings: importText(log).settings,
      gaps: [expect.stringContaining('it is for GAMMA, not for ALPHA')],
    });
  },
);

it('a change at a prompt that is not recognised is reported, even inside a screen', () => {
  const log = logOf(['acmsmgr show tsc']).replace(/\$ $/, 'alpha# acmsmgr set tsc/max_logins=9\n');
  expect(importText(log).gaps).toEqual([expect.stringContaining('it is data')]);
});

it('a password typed at such a prompt is not repeated', () => {
  const log = logOf(['acmscfg show trap']).replace(/\$ $/, 'alpha# mgr login/password=sesame\n');
  const { gaps } = importText(log);
  expect(gaps).toEqual([expect.stringContaining('login/password=...')]);
  expect(gaps.join()).not.toContain('sesame');
});

it('what a brief screen never shows is reported once, not for each row', () => {
  const log = logOf([
    'acmscfg delete coll/entity=server/name=orders.update_server/class=pool',
    'acmscfg add coll/entity=acc',
    'acmscfg add coll/entity=qti',
    'acmscfg show collection',
  ]);
  expect(importText(log).gaps).toEqual([
    expect.stringContaining('stored collections storage.begin is left out'),
    expect.stringContaining('stored collections storage.end is left out'),
  ]);
});

it('the version screen is no gap', () => {
  expect(importText(logOf(['acmsmgr show version', 'acmscfg show trap'])).gaps).toEqual([]);
});

const SHOWS = ['interface', 'parameter', 'collection/full', 'trap'].flatMap((object) => [
  `acmscfg show ${object}`,
  `acmsmgr show ${object}`,
]);
const padded = (log, pad) => visibleText(log).split('\n').map(pad).join('\n');
const PADDINGS = [
  ['to 80 columns', (line) => line.padEnd(80)],
  ['to 132 columns', (line) => line.padEnd(132)],
  ['to 132 columns, but for the commands', (line) => (line.startsWith('$') ? line : line.padEnd(132))],
  ['by two blanks', (line) => `${line}  `],
] as const;

describe.each([...SHOWS, 'acmscfg show collection', 'acmsmgr show tsc', 'acmsmgr show server/full'])(
  '%s',
  (command) => {
    it.each(PADDINGS)('reads the same when it is padded %s', (_title, pad) => {
      const log = logOf([command]).replaceAll('$ ', 'ALPHA> ');
      expect(importText(padded(log, pad)).yaml).toEqual(importText(log).yaml);
    });

    it.each(PADDINGS)('is not misread when it wrapped at 80 columns and is padded %s', (_title, pad) => {
      const log = logOf([command], { narrow: true });
      const { settings, gaps } = importText(padded(log, pad));
      const words = (lines) => lines.flatMap((line) => line.split(' '));
      const clean = importText(log).settings;
      if (gaps.length === 0) expect(settings).toEqual(clean);
      else expect(words(clean)).toEqual(expect.arrayContaining(words(settings)));
    });
  },
);

it('with defaults, a screen gives every value, and says that its table has no other rows', () => {
  const log = logOf(['acmscfg show parameter', 'acmscfg show trap']);
  const { settings, configs } = importText(log, { defaults: true });
  expect(settings).toEqual([
    expect.stringContaining('error_interval=10'),
    'stored traps */*/exists min=1 max=-1 severity=info',
  ]);
  expect(configs).toMatchObject([{ scope: 'stored', prune: ['traps'] }]);
  const withGap = importText(`${log}ACMSCFG ADD TRAP/ENTITY='E'\n$ `, { defaults: true });
  expect(withGap.configs).toMatchObject([{ prune: [] }]);
});
