import { expect, it } from 'vitest';
import {
  readApplications,
  readQti,
  readServers,
} from '../../../../src/drivers/utilities/monitor/brief-screens.js';
import { readFullScreen } from '../../../../src/drivers/utilities/monitor/full-screens.js';
import { readLogScreen, withoutRecords } from '../../../../src/drivers/utilities/monitor/log-screen.js';
import { parseRecord } from '../../../../src/model/log-records.js';

// These have the guide's labels and its single blanks, with the lines that the simulator leaves out.
const ACC = `Node IDENTIFICATION
-------- ---------
alpha ID Class Collection State enabled
Version V5.1
PID 2020A1FF
Start Time  3-FEB-2027 08:00:01.50
Node CONFIGURATION Active Stored
-------- ------- ------ ------
alpha Config Class Collection State enabled
ACC Running State stopping
Node RUNTIME
-------- ---------
alpha Runtime Class Collection State enabled
Gauges Current Max Limit Max Time
Users: Total 12 90 (null)
Users: Local ****** 70 (null)
Applications 3 4 10 3-FEB-2027 08:01:00.00
Working Set Size 7000 7100 90000 3-FEB-2027 08:01:00.00
Node POOL
-------- ---------
alpha Pool Class Collection State enabled
MSS Process Pool Pct Time
Pool Size 1000
Largest Current Free Block (bytes) 64
Current Free (bytes) 900 (90%)
MSS Shared Pool Pct Time
Pool Size 5000
Current Free (bytes) 2500 (50%)
Allocation Failures 6
WS/TWS Pools (for all EXCs) Current Max Time
TWS Pool Size Total (pagelets) 77 77 3-FEB-2027 08:01:00.00
Node ERROR
-------- ---------
alpha Error Class Collection State unsure
Error Count 2
`;

const SERVERS = `Runtime Application Current Waiting Server Server
Node Class Name Server Name Servers Tasks Starts Failures
------ ------- ----------- ----------- ------- ----- ------ --------
`;
const APPLICATIONS = `ID
Node Class PID Process Name Start Time Application Name
------ ------- -------- ------------ ---------- ----------------
`;

it("the ACC's screen gives each pool its own figures, and none that it does not plainly show", () => {
  const { processes, version } = readFullScreen('acc', { text: ACC }, false);
  expect([version, processes]).toMatchObject([
    'V5.1',
    [
      {
        state: 'stopping',
        pid: '2020A1FF',
        startedAt: '3-FEB-2027 08:00:01.50',
        figures: {
          users: { value: 12 },
          local_users: { kind: 'unread' },
          remote_users: { kind: 'unread' },
          applications: { value: 3 },
          process_pool_free_bytes: { value: 900 },
          process_pool_failures: { kind: 'unread' },
          shared_pool_size_bytes: { value: 5000 },
          shared_pool_failures: { value: 6 },
          errors: { kind: 'unread', reason: expect.stringContaining('whether the error class') },
        },
      },
    ],
  ]);
});

it('a warning of stale data with no row marked is about every row', () => {
  expect(readFullScreen('acc', { text: ACC }, true).processes[0].state).toBe('stopped');
});

it.each(['*lpha', '*alpha', '* alpha', 'alpha*'])('an application marked %s is stopped', (node) => {
  const row = (name, application) =>
    `${name} enabled 2020A200 ACMS01EXC001000 3-FEB-2027 08:01:00.00 ${application}\n`;
  const text = APPLICATIONS + row(node, 'OLD') + row('alpha', 'new');
  expect(readApplications({ text }, true).map(({ name, state }) => `${name} ${state}`)).toEqual([
    'OLD stopped',
    'NEW running',
  ]);
});

it('numbers that ran together, and columns in another order, are not read', () => {
  expect(() => readServers({ text: `${SERVERS}alpha enabled A B 1 2 34\n` }, false)).toThrow(
    'is not understood',
  );
  const swapped = SERVERS.replace('Starts Failures', 'Failures Starts');
  expect(() => readServers({ text: `${swapped}alpha enabled A B 1 2 3 4\n` }, false)).toThrow('heading');
  expect(() => readQti({ text: SERVERS }, false)).toThrow('heading');
});

it('a number at the edge of a terminal that cuts lines is unread', () => {
  const text = `${SERVERS}${'alpha enabled A B 1 2 3'.padEnd(78)}45\n`;
  expect(readServers({ text }, false)[0].figures).toMatchObject({
    starts: { value: 3 },
    failures: { kind: 'unread' },
  });
  expect(readServers({ text, uncut: true }, false)[0].figures.failures.value).toBe(45);
});

it('a record that the utility wrapped is joined, and a failure that it quotes is not taken for its own', () => {
  const text = `Node Message
alpha  3-FEB-2027 08:00:00.00 : sec: e : could not open the file
%RMS-E-FNF, no such file
alpha  3-FEB-2027 08:00:00.00 : msg_proc: i : done
%ACMSMGMT-E-FAIL, broke off
`;
  expect(readLogScreen({ text }, false)).toMatchObject([
    {
      facility: 'sec',
      severity: 'error',
      duplicate: 0,
      text: 'could not open the file %RMS-E-FNF, no such file',
    },
    { facility: 'msg_proc', severity: 'info', duplicate: 1, text: 'done' },
  ]);
  expect(withoutRecords(text)).toBe('Node Message\n%ACMSMGMT-E-FAIL, broke off');
});

it('a screen that is not a log is not an empty log', () => {
  expect(() => readLogScreen({ text: 'Welcome\n' }, false)).toThrow('heading');
  expect(() => readLogScreen({ text: 'Node Message\nalpha 2027-02-03 something\n' }, false)).toThrow(
    'not understood',
  );
});

it.each([
  [
    ' 3-FEB-2027 08:00:00.00 : rpc: f : a: b',
    { stamp: ' 3-FEB-2027 08:00:00.00', facility: 'rpc', severity: 'fatal', text: 'a: b' },
  ],
  [
    '03-FEB-2027 08:00:00.00: W: %RMS-E-FNF, gone',
    { facility: 'rms', severity: 'warn', text: '%RMS-E-FNF, gone' },
  ],
  [
    '03-FEB-2027 08:00:00.00 : plain words',
    { facility: undefined, severity: undefined, text: 'plain words' },
  ],
  ['31-FEB-2027 08:00:00.00 : rpc: f : no such day', undefined],
])('the record "%s" is read as far as it can be', (message, record) => {
  expect(parseRecord(message, 0)).toEqual(record && expect.objectContaining(record));
});
