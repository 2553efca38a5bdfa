// Screens in the layouts that HP's guide describes, with single blanks wherever it gives no widths.
import { describe, expect, it } from 'vitest';
import { savedSession } from '../../../src/drivers/utilities/saved-session.js';
import { readScreen } from '../../../src/drivers/utilities/screens/index.js';
import { splitLog } from '../../../src/drivers/utilities/screens/log.js';

const title = (name) =>
  `ACMS Remote Management -- Command line utility\nACMS V5.0 ${name} Display Time: 2-MAR-2026 08:15:00.10\n`;
const cfg = (table, text, more) => readScreen({ utility: 'ACMSCFG', table, text, ...more }, 'stored');
const mgr = (table, text, layer = 'active', status) =>
  readScreen({ utility: 'ACMSMGR', table, text }, layer, status);
const unread = (reason) => expect.objectContaining({ kind: 'unread', reason: expect.stringMatching(reason) });

const INTERFACES = 'Interface Enable\nType State\n--------------------\nrpc enabled\nsnmp disabled\n';
const PARAMETERS = `Management Parameters
Parameter Value Default Min Max (D)ynamic
----------------------------------------------
rpc_audit_level C E 0 F (D)
rpc_stacksize 64 300 1 2147483647 k (Vax), 8k (Alpha)
udp_enabled 0 1 0 1 [0,1] 1=enabled
future_setting 1 1 0 9
`;
const NO_TRAPS = `Entity Entity
Type Name Parameter Min Max Severity
------- ------------ ---------------- ------- -------- --------
`;
const TRAPS = `${NO_TRAPS}exc Pay roll exists -1 0 w\n`;
const COLLECTIONS = `Entity Collect Collect Storage Storage
Type Entity Name Class State Storage location State Interval
------- -------------- -------- -------- ------------------- --------- --------
* * id enabled acms$mgmt_snapshot disabled 300
server PAY pool enabled dka0:[pay]s.dat enabled 60
`;
const FILTERS = `${title('ACMS Error Filter Table')}Node Filtered Message Name (Code)
------ ------------------------------
ALPHA SYSTEM-F-ACCVIO ( C)
ALPHA SYSTEM-W-ENDOFFILE ( 870)
`;
const TSC = `${title('TSC Table')}=================
Node IDENTIFICATION
------ ---------------
ALPHA ID Class Collection State enabled
PID 2040011A
User Name TERMINALS
End Time (null)
Node CONFIGURATION Active Stored
------ ---------------------------------- --------------- -------------
ALPHA Config Class Collection State enabled
TSC Username TERMINALS TERMINALS
Max Logins (D) 90 120
Min CP slots (D) 1 2
AST Limit 300 400
Node RUNTIME
------ ---------------
ALPHA Runtime Class Collection State enabled
File Limit 1 ( 0%) 1 ( 0%) 77 2-MAR-2026 08:00:00.00
`;

describe('reading a screen', () => {
  it('reads interfaces', () => {
    expect(cfg('interfaces', INTERFACES).rows[0].values).toEqual({ rpc: 'enabled', snmp: 'disabled' });
  });

  it("reads parameters with the node's own limits, and names those that it lacks", () => {
    const { rows, hints, unreadFields } = cfg('parameters', PARAMETERS);
    expect(rows[0].values).toEqual({ rpc_audit_level: 'C', rpc_stacksize: '64', udp_enabled: '0' });
    expect(hints.rpc_audit_level).toEqual({ min: 0, max: 15, dynamic: true });
    expect(hints.rpc_stacksize).toEqual({ min: 1, max: 2147483647, dynamic: false });
    expect(unreadFields.max_logins).toBe('the screen does not show it');
  });

  it("reads traps, keeping the node's spelling of a name", () => {
    expect(cfg('traps', TRAPS).rows).toEqual([
      {
        key: 'exc/PAY ROLL/exists',
        id: { entity: 'exc', name: 'Pay roll', parameter: 'exists' },
        values: { min: '-1', max: '0', severity: 'warn' },
      },
    ]);
  });

  it('reads brief collections, but for the times', () => {
    const { rows, unreadFields } = cfg('collections', COLLECTIONS);
    expect(rows.map(({ key }) => key)).toEqual(['*/*/id', 'server/PAY.*/pool']);
    expect(rows[1].values).toEqual({
      state: 'enabled',
      'storage.state': 'enabled',
      'storage.interval': '60',
      'storage.location': 'DKA0:[PAY]S.DAT',
    });
    expect(Object.keys(unreadFields)).toEqual(['storage.begin', 'storage.end']);
  });

  it('doubts a location or a name that fills its column', () => {
    const { rows, unreadFields } = cfg('collections', COLLECTIONS.replace('s.dat', 'snapshots'));
    expect(rows[1].values).not.toHaveProperty(['storage.location']);
    expect(unreadFields['storage.location']).toMatch(/may be cut/);
    expect(cfg('collections', COLLECTIONS.replace('PAY', 'PAYROLL.READ_S'))).toEqual(unread(/may be cut/));
    expect(cfg('traps', TRAPS.replace('Pay roll', 'PAYROLL_YEAR'))).toEqual(unread(/may be cut/));
  });

  it("reads a filter's code as hexadecimal", () => {
    expect(mgr('errorFilters', FILTERS).rows.map(({ key }) => key)).toEqual(['%X0000000C', '%X00000870']);
  });

  it('reads filters with no ruler under their heading', () => {
    expect(mgr('errorFilters', FILTERS.replace(/^---.*\n/m, ''))).toEqual(mgr('errorFilters', FILTERS));
  });

  it('reads both layers of a process, and no setting from its RUNTIME section', () => {
    const active = { tsc_username: 'TERMINALS', max_logins: '90', min_cpis: '1', astlm: '300' };
    expect(mgr('tsc', TSC).rows).toEqual([{ key: '', id: {}, values: active, account: 'TERMINALS' }]);
    expect(mgr('tsc', TSC, 'stored').rows[0].values).toMatchObject({ max_logins: '120', astlm: '400' });
    expect(mgr('tsc', TSC).unreadFields).toHaveProperty('fillm');
  });

  it('does not guess which layer a lone value belongs to', () => {
    for (const layer of ['active', 'stored']) {
      expect(mgr('tsc', TSC.replace('90 120', '120'), layer).unreadFields).toHaveProperty('max_logins');
    }
  });

  it('shows the command processes as differing from stored if any of them does', () => {
    const screen = TSC.replace('300 400', '400 400') + TSC.slice(TSC.indexOf('====='));
    expect(mgr('cp', screen).rows.map(({ values }) => values)).toEqual([{ astlm: '300' }]);
  });

  it('knows an empty table by its heading or by NODATA', () => {
    expect(cfg('traps', NO_TRAPS)).toEqual({ kind: 'read', rows: [], widths: { name: 12 } });
    expect(mgr('errorFilters', '%ACMSMGMT-W-NODATA, none\n', 'active', 0)).toEqual({
      kind: 'read',
      rows: [],
    });
  });

  it.each([
    ['nothing at all', () => cfg('traps', ''), /heading is not there/],
    ['the screen of another table', () => cfg('traps', COLLECTIONS), /heading is not there/],
    ['a heading at the end of a log', () => cfg('traps', NO_TRAPS, { unfinished: true }), /no prompt/],
    ['a bad status with no message', () => mgr('errorFilters', FILTERS, 'active', 44), /%X0000002C/],
    ['an error after some rows', () => cfg('traps', `${TRAPS}%RMS-F-RER, file read error\n`), /RMS-F-RER/],
    ['no data beside an error', () => mgr('traps', '%A-W-NODATA, x\n%A-E-NORIGHT, y\n'), /ACMS\$MGMT_READ/],
    ['a broadcast among the rows', () => cfg('traps', `${TRAPS}New mail from SYSTEM\n`), /New mail/],
    ['a row that is there twice', () => cfg('traps', `${TRAPS}exc PAY ROLL exists 1 0 w\n`), /twice/],
    ['several nodes', () => mgr('errorFilters', FILTERS.replace('ALPHA', 'BETA')), /more than one node/],
    ['a brief process screen', () => mgr('tsc', `${title('TSC Table')}Node S Class\n---- -\n`), /FULL/],
    ['an endless line', () => cfg('traps', TRAPS + 'x'.repeat(3000)), /limit of 2048/],
  ])('finds %s unread', (_, read, reason) => {
    expect(read()).toEqual(unread(reason));
  });
});

describe('splitting a saved log', () => {
  const summary = (log) => splitLog(log).map(({ utility, table, layers }) => `${utility} ${table} ${layers}`);

  it('goes by the commands, however they are abbreviated', () => {
    const log = `Welcome\nALPHA> acmscfg sho interfaces\n${INTERFACES}ALPHA> dir\nA.TXT\n$ ACMSMGR SH TSC -\n_$ /FULL\n${TSC}$ `;
    const screens = splitLog(log.replaceAll('\n', '\r\n\0'));
    expect(summary(log)).toEqual(['ACMSCFG interfaces stored', 'ACMSMGR tsc active,stored']);
    expect(screens[0]).toMatchObject({ line: 2, lastLine: 7, text: INTERFACES, unfinished: false });
    expect(readScreen(screens[1], 'stored')).toEqual(mgr('tsc', TSC, 'stored'));
  });

  it('goes by the headings where the commands were not saved', () => {
    const log = INTERFACES + PARAMETERS + TRAPS + 'Record Counts\n----\n' + COLLECTIONS + FILTERS + TSC;
    expect(summary(log)).toEqual([
      'ACMSCFG interfaces stored',
      'ACMSCFG parameters stored',
      'ACMSCFG traps stored',
      'ACMSCFG collections stored',
      'ACMSMGR errorFilters active',
      'ACMSMGR tsc active,stored',
    ]);
    for (const screen of splitLog(log)) expect(readScreen(screen, screen.layers[0]).kind).toBe('read');
  });

  it('keeps a SHOW that failed, which reads as unread', () => {
    const [screen] = splitLog('$ ACMSCFG SHOW TRAP\n%ACMSCFG-E-NOFILE, no file\n$ ');
    expect(readScreen(screen, 'stored')).toMatchObject(unread(/NOFILE/));
  });

  it('notes that a later command changed the table', () => {
    const log = `$ ACMSCFG SHOW TRAP\n${TRAPS}$ ACMSCFG SHOW INT\n${INTERFACES}$ ACMSCFG DEL TRAP/ENT=EXC\n`;
    expect(splitLog(log).map(({ changedAt }) => changedAt)).toEqual([12, undefined]);
  });

  it.each(['CFG', 'MCR ACMS$MGMT_CONFIG_CMD'])('notes a change that was made as %s too', (name) => {
    const [screen] = splitLog(`$ ACMSCFG SHOW TRAP\n${TRAPS}$ ${name} DEL TRAP/ENT=EXC\n`);
    expect(screen.changedAt).toBe(6);
  });

  it("plans nothing from a log that holds two nodes' screens", async () => {
    const target = { table: 'tsc', layer: 'stored' };
    const session = savedSession([{ file: 'a.log', text: TSC + TSC.replaceAll('ALPHA', 'GAMMA') }]);
    expect(await session.driver(target).read(target)).toEqual(unread(/of ALPHA and GAMMA/));
  });
});
