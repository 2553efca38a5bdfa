import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { importFiles } from '../../src/importer/files/index.js';
import { importText, readBack } from './imported.js';

const dcl = (...lines) => lines.map((line) => `$ ${line}\n`).join('');
const SET = 'ACMSCFG SET PARAMETER/MAX_LOGINS=30';
const IMPORTED = ['stored parameters max_logins=30'];

describe('a procedure', () => {
  it('is read with abbreviations, any case, continuations, comments and quotes', () => {
    const { settings, gaps } = importText(
      [
        '$! ACMSCFG SET PARAMETER/MAX_LOGINS=1',
        '$ @sys$startup:acms$mgmt_env',
        '$acmscfg se param /max_log=30 -  ! more below',
        '     /secur=f',
        '$ AcmsMgr set parameters/max_logins=%x1E',
        '$ here: acmscfg add coll/ent=ser/name="Ord!ers"/cl=run/coll_s=en/storage_begin="5-jan-2030:09:00"',
        '$ acmsmgr add filter/name="%acmsacc-w-audsysstarts"',
        '$ acmsmgr del trap/ent=qti',
        '$ acmscfg set interface/int=snmp',
        '$ acmscfg show parameter',
        '$exit',
      ].join('\r\n'),
    );
    expect(gaps).toEqual([]);
    expect(settings).toEqual([
      'both parameters max_logins=30',
      'both errorFilters ACMSACC-W-AUDSYSSTARTS',
      'active traps qti/*/exists absent',
      'stored interfaces snmp=disabled',
      'stored parameters security_audit_level=F',
      'stored collections server/ORD!ERS.*/runtime state=enabled storage.begin=05-JAN-2030 09:00:00.00',
    ]);
  });

  it("puts ACMS's own settings on the layer that ACMSMGR would", () => {
    const { settings, yaml } = importText(
      dcl(
        'ACMSMGR SET TSC/MAX_LOGINS=200',
        'ACMSMGR SET QTI/RETRY=5/ACTIVE',
        'ACMSMGR SET ACC/NODE_NAME=NULL',
        'ACMSMGR SET EXC/APPL=orders/MAX_TASKS=5/FILLM=300',
        'ACMSMGR SET SERVER/APPL=orders/SERVER=reader/MIN_INST=2',
      ),
    );
    expect(settings).toEqual([
      'both applications ORDERS max_tasks=5',
      'both servers ORDERS/READER minimum_instances=2',
      'active qti retry_timer=5',
      'stored acc node_name=',
      'stored tsc max_logins=200',
      'stored applications ORDERS fillm=300',
    ]);
    expect(yaml).toContain('quotas: true');
  });

  it('ends with the state that its commands leave, and says what was replaced', () => {
    const { settings, notes } = importText(
      dcl(
        'ACMSCFG DELETE TRAP/ENTITY=ACC',
        'ACMSCFG ADD TRAP/ENTITY=ACC/TRAP_MIN=1/SEV=W',
        'ACMSCFG SET TRAP/ENTITY=ACC/SEV=F',
      ),
    );
    expect(settings).toEqual(['stored traps acc/*/exists min=1 severity=fatal']);
    expect(notes).toEqual([expect.stringMatching(/^site.com:3: .*fatal, in place of the earlier warn/)]);
  });

  it('gives a trap the defaults of ACMSMGR SET TRAP, which ACMSCFG does not have', () => {
    const both = (command) => [`ACMSCFG ${command}`, `ACMSMGR ${command}`];
    const text = dcl(...both('ADD TRAP/ENT=ACC/TRAP_MIN=1/SEV=F'), ...both('SET TRAP/ENT=ACC/TRAP_MAX=0'));
    expect(importText(text).settings).toEqual([
      'both traps acc/*/exists max=0',
      'active traps acc/*/exists min=-1 severity=error',
      'stored traps acc/*/exists min=1 severity=fatal',
    ]);
  });

  it('with defaults, declares those of a row that it adds, and prunes nothing', () => {
    expect(importText(dcl('ACMSCFG ADD TRAP/ENT=ACC/TRAP_MIN=1'), { defaults: true })).toMatchObject({
      settings: ['stored traps acc/*/exists min=1 max=-1 severity=error'],
      configs: [{ prune: [] }],
    });
  });

  it.each([
    ['10-OCT-37:09:00:00.00', '10-OCT-2037 09:00'],
    ['"1-jan-56 10:30"', '01-JAN-2056 10:30'],
    ['1-JAN-57', '01-JAN-1957 00:00'],
  ])('reads the year of %s as OpenVMS does', (typed, meant) => {
    expect(importText(dcl(`ACMSCFG ADD COLL/ENT=ACC/STORAGE_END_TIME=${typed}`)).settings).toEqual([
      `stored collections acc/*/* storage.end=${meant}:00.00`,
    ]);
  });

  it("gives a node's name only to that node", () => {
    const { configs, notes } = importText(dcl('ACMSMGR SET ACC/NODE_NAME=ALPHA/MAX_APPL=12'));
    configs.reverse();
    expect(configs).toMatchObject([
      { selector: [], rows: [{ values: { max_appl: '12' } }] },
      {
        selector: [{ key: 'acmsoperator.io/name', values: ['alpha'] }],
        rows: [{ values: { node_name: 'ALPHA' } }],
      },
    ]);
    expect(configs[0].rows[0].values).not.toHaveProperty('node_name');
    expect(notes).toEqual([expect.stringContaining('only for the AcmsNode named alpha')]);
  });

  it('only audits a setting that would shut out RPC', () => {
    const { configs } = importText(dcl('ACMSCFG SET INTERFACE/INTERFACE=RPC/STATE=DISABLED', SET));
    expect(configs.map(({ name, mode }) => [name, mode])).toEqual([
      ['imported-stored', 'enforce'],
      ['imported-stored-audit', 'audit'],
    ]);
  });

  it.each(['NO', 'Y', 'ON', '1E5', '08', '0X1F', '1_000', '*A', '!A', '.5', '1:30'])(
    'keeps the name %s',
    (name) => {
      expect(importText(dcl(`ACMSCFG ADD TRAP/ENTITY=EXC/NAME="${name}"`)).settings).toEqual([
        `stored traps exc/${name}/exists`,
      ]);
    },
  );

  it.each([
    [
      'a foreign command',
      dcl('MYC*FG :== $SYS$SYSTEM:ACMS$MGMT_CONFIG_CMD.EXE', 'myc SET PARAM/MAX_LOGINS=30'),
    ],
    ['a symbol that holds part of the command', dcl('P = "ACMSCFG SET PARAMETER"', 'P/MAX_LOGINS=30')],
    ['a copy of a symbol', dcl('C = acmscfg', 'D = C', 'D SET PARAMETER/MAX_LOGINS=30')],
    ['a short SUBMIT', dcl('SUB/QUEUE=SYS$BATCH OTHER.COM', SET)],
    ['MCR', dcl('MCR ACMS$MGMT_CONFIG_CMD SET PARAMETER/MAX_LOGINS=30')],
    ['a plain PIPE', dcl(`PIPE SHOW TIME ; ${SET}`)],
    ['error handling', dcl('ON ERROR THEN GOTO L', 'IF .NOT. $STATUS THEN GOTO L', SET, 'L: EXIT')],
    ['a jump over a handler', dcl('GOTO MAIN', 'BAD: EXIT 44', 'MAIN:', SET)],
    ['a counted loop', dcl('L:', 'IF I .GT. 5 THEN GOTO DONE', 'I = I + 1', 'GOTO L', 'DONE:', SET)],
    ['a loop that a block ends', dcl('L: IF I', 'THEN', 'GOTO DONE', 'ENDIF', 'GOTO L', 'DONE:', SET)],
    ['a loop with its test last', dcl('L: I = I + 1', 'IF I .LT. 5 THEN GOTO L', SET)],
    ['a loop over a file', dcl('L: READ/END_OF_FILE=DONE F X', 'GOTO L', 'DONE: CLOSE F', SET)],
    ['one that an error ends', dcl('L: READ F X /ERR=DONE', 'GOTO L', 'DONE:', SET)],
    ['one with a handler', dcl('L: READ/END=DONE/ERROR=BAD F X', 'GOTO L', 'BAD: EXIT 4', 'DONE:', SET)],
    ['one that can give up', dcl('L: READ/END=DONE F X', 'IF X THEN EXIT', 'GOTO L', 'DONE:', SET)],
    ['nested loops', dcl('A: READ/END=Z F X', 'B: READ/END=C G Y', 'GOTO B', 'C: GOTO A', 'Z:', SET)],
    ["another product's commands", dcl('TCPIP SET SERVICE/LIMIT=3 FTP', 'NET SET INTERFACE/HOST=A WE0', SET)],
    ["ACMS's other commands", dcl('ACMS/START SYSTEM', 'ACMS/SHOW APPLICATION', 'ACMS/SET QUEUE Q', SET)],
    ['commands that only name a utility', dcl('DIR ACMSCFG.EXE', 'REPLY/ALL "ACMSMGR SET TRAP/ENT=A"', SET)],
    ['printed text', `$ TYPE SYS$INPUT\nUse ACMSCFG SHOW TRAP, or\nALPHA> ${SET}1\n$ ${SET}\n`],
    ['a printed deck', `$ COPY SYS$INPUT SYS$OUTPUT\n$ DECK\n$ ${SET}1\n$ EOD\n$ ${SET}\n`],
    [
      'records of 80 characters',
      ['$ SET NOON', `$ ${SET}`, 'text', '$ EXIT'].map((line) => line.padEnd(80)).join('\n'),
    ],
    ['a block that has ended', dcl('IF A', 'THEN', 'X = 1', 'ELSE', 'X = 2', 'ENDIF', SET)],
    ['a message that names the utility', dcl('WRITE SYS$OUTPUT "Running ACMSCFG"', SET)],
    ['such a message under a name of its own', dcl('SAY :== WRITE SYS$OUTPUT', 'SAY "Running ACMSCFG"', SET)],
    ['a login with symbols', dcl("IF A THEN ACMSMGR LOGIN/USER='P1'/PASSWORD='P2'", SET)],
    ['one configuration file', dcl('ACMSCFG SHOW TRAP', "DEFINE ACMS$MGMT_CONFIG 'P1'", SET, SET)],
    ['a prompt with a blank in it', `ALPHA $ ${SET}\nALPHA $ `],
    ['a prompt with no blank after it', `alpha-1>${SET}\nalpha-1>`],
    ['a commented-out prompt', `$!> ${SET}1\n$ ${SET}\n`],
    ['a bare list of commands', '! list\nacmscfg set parameter -\n /max_logins=30\n'],
    ['a log with its own prompt', 'ALPHA> acmscfg set parameter -\n_ALPHA> /max_logins=30\nALPHA> '],
  ])('is understood through %s', (_reason, text) => {
    expect(importText(text)).toMatchObject({ settings: IMPORTED, gaps: [] });
  });

  it('is read past a test that gives up, with a note', () => {
    const { settings, notes } = importText(dcl('IF X THEN GOTO NO_FILE', SET, 'EXIT', 'NO_FILE:', 'EXIT 4'));
    expect(settings).toEqual(IMPORTED);
    expect(notes).toEqual([expect.stringMatching(/^site.com:1: note: the procedure can stop here/)]);
  });
});

describe('a line that is not understood is reported with its number', () => {
  it.each([
    [dcl("ACMSCFG SET PARAMETER/MAX_LOGINS='N'"), [1], 'symbol N'],
    [dcl(`ACMSCFG ADD TRAP/ENTITY=EXC/NAME="''APP'"`), [1], 'symbol APP'],
    [dcl('ACMSCFG ADD TRAP/ENTITY=EXC/NAME=&APP'), [1], 'symbol APP'],
    [dcl(`IF P1 .EQS. "" THEN ${SET}`), [1], 'under an IF'],
    [dcl(`ON ERROR THEN ${SET}`), [1], 'under an ON'],
    [dcl('IF A', `THEN ${SET}`, 'ELSE', SET, 'ENDIF'), [2, 4], 'block of line 2'],
    [dcl('S: SUBROUTINE', SET, 'ENDSUBROUTINE'), [2], 'block of line 1'],
    [dcl('IF A THEN GOTO L', SET, 'L:'), [2], 'GOTO on line 1'],
    [dcl('IF A THEN GOTO L', SET, 'EXIT', 'L:', SET), [2, 5], 'GOTO on line 1'],
    [dcl('IF A THEN GOTO L', 'GOTO DONE', 'L:', SET, 'DONE:'), [4], 'GOTO on line 1'],
    [dcl('L: READ/END=DONE F X', SET, 'GOTO L', 'DONE:'), [2], 'line 1'],
    [dcl('L: WAIT 00:01', 'GOTO L', 'M:', SET), [4], 'only a jump'],
    [dcl('OPEN/ERROR=BAD F X', 'L: IF A THEN EXIT', 'GOTO L', 'BAD:', SET), [5], 'only a jump'],
    [dcl('L: READ/END=DONE F X', 'GOTO L', SET, 'DONE:'), [3], 'only a jump'],
    [dcl('L: IF A THEN GOTO M', 'IF B THEN GOTO N', 'GOTO L', 'M:', SET, 'N:'), [5], 'can skip it'],
    [`$ CREATE LATER.COM\n$ DECK\n$ ${SET}\n$ EOD\n`, [3], 'it is data'],
    [dcl("GOTO 'P1'", 'A:', SET), [3], 'only a jump'],
    [dcl(`P = "${SET}${'/MAX_LOGINS=1'.repeat(400)}"`, 'P'), [2], 'at most 4095'],
    [dcl('EXIT', SET), [2], 'only a jump'],
    [dcl(`PIPE A && ${SET}`), [1], 'PIPE'],
    [dcl(`SPAWN ${SET}`), [1], 'only running it'],
    [dcl(`C = "ACMSCFG SET " + P1`, "'C'"), [2], 'only running it'],
    [dcl('IF A THEN C := ACMSCFG', 'C SHOW TRAP'), [2], 'only running it'],
    [dcl('MGR SET PARAMETER/MAX_LOGINS=30'), [1], 'MGR may stand for'],
    [dcl("'CFG' SET PARAMETER/MAX_LOGINS=30"), [1], 'its verb may stand for'],
    [dcl('MGR /NODE=A SET PAR/MAX_LOGINS=30'), [1], 'MGR may stand for'],
    [dcl("CFG ADD COLL 'ROW'"), [1], 'CFG may stand for'],
    ['$ ACMSV\b \bCFG SET PARAMETER/MAX_LOGINS=30\n', [1], 'may stand for'],
    [`$ ${SET}\x1b[D\x1b[K5\n`, [1], 'is not a whole number'],
    [`% ${SET}\n`, [1], 'it is data'],
    ['$ SET NOON\nCFG SET PARAMETER/MAX_LOGINS=30\n', [2], 'it is data'],
    [`$ IF A -\n  THEN $ ${SET}\n`, [1], 'under an IF'],
    [`$ SET NOON\n${SET}\n`, [2], 'it is data'],
    [`$ ${SET}\n  /MAX_AGENTS=3\n`, [1], 'no "-" joins them'],
    [`$ ${SET} -\n`, [1], 'file ends'],
    [`$ ${SET}\n%ACMSMGMT-E-ERRUP, no\n$ `, [1], 'failed with ERRUP'],
    [`$ ${SET.padStart(78)}\n0\n$ `, [1], 'wrapped'],
    [dcl('ACMSCFG SET PARAMETER/MAX=3'), [1], 'ambiguous'],
    [dcl('ACMSCFG SET PARAMETER/MAX_LOGINS=3/RPC_PRIORITY=11'), [1], 'from 1 to 10'],
    [dcl('ACMSCFG SET PARAMETER/RPC_AUDIT_LEVEL=10'), [1], 'one hex digit'],
    [dcl('ACMSCFG ADD TRAP/ENTITY=EXC/NAME="A'), [1], 'not closed'],
    [dcl('ACMSCFG ADD TRAP/ENTITY=MGR'), [1], 'event_severity'],
    [dcl('ACMSCFG ADD COLLECTION/ENTITY=ACC/STORAGE_END_TIME=09:00'), [1], 'whole date'],
    [dcl('ACMSCFG SET COLLECTION/ENTITY=*/CLASS=ID/COLL_STATE=ENABLED'), [1], 'fixed'],
    [dcl('ACMSCFG ADD FILTER/CODE=1'), [1], 'FILTER is not a known object'],
    [dcl('ACMSMGR ADD FILTER/FILE=F.DAT'), [1], '--from'],
    [dcl('ACMSMGR SET SERVER/MIN_INSTANCE=2'), [1], '/APPLICATION'],
    [dcl('ACMSMGR SET TSC/CP_SLOTS=2/ACTIVE'), [1], 'refuses /ACTIVE'],
    [dcl('ACMSMGR SET AGENT/PID=1/ASTLM=2'), [1], 'no place'],
    [
      dcl("DEFINE ACMS$MGMT_SERVER_NODE 'P1'", 'ACMSMGR DELETE TRAP/ENTITY=ACC'),
      [2],
      'ACMS$MGMT_SERVER_NODE',
    ],
  ])('%j', (text, lines, reason) => {
    const { gaps, settings } = importText(text);
    expect(gaps.map((gap) => Number(gap.split(':')[1]))).toEqual(lines);
    expect(gaps[0]).toContain(reason);
    expect(settings).toEqual([]);
  });

  it('and the manifests say that they are incomplete', () => {
    expect(importText(dcl(SET, 'ACMSCFG FROB')).yaml).toMatch(/^# INCOMPLETE.*\n#\s+site.com:2:/m);
  });

  it('without repeating a password', () => {
    const text = dcl(
      'ACMSMGR LOGIN/USER=A/PASSWORD=open sesame',
      'IF A THEN ACMSMGR LOGIN/PASS=sesame',
      "ACMSMGR LOGIN/PASS=open'sesame",
      'ACMSMGR /NODE=A LOGIN/PASS=open sesame',
      SET,
    );
    const { yaml, gaps, notes } = importText(text);
    expect(yaml + gaps.join() + notes.join()).not.toMatch(/sesame/i);
  });
});

describe('commands for several nodes', () => {
  const text = dcl(
    'ACMSMGR SET PARAMETER/MAX_LOGINS=1/NODE=alpha',
    'DEFINE/NOLOG ACMS$MGMT_SERVER_NODE "BETA, GAMMA"',
    'ACMSMGR SET PARAMETER/MAX_LOGINS=2',
  );

  it('are never mixed', () => {
    expect(importText(text)).toMatchObject({ settings: [], gaps: { length: 2 } });
  });

  it('are imported for the node that is chosen, and the rest are reported', () => {
    expect(importText(text, { node: 'gamma' })).toMatchObject({
      settings: ['active parameters max_logins=2'],
      gaps: ['site.com:1: not imported: it is for ALPHA, not for GAMMA'],
    });
  });
});

describe('logical names', () => {
  const change = (value) => `ACMSMGR SET PARAMETER/MAX_LOGINS=${value}`;

  it.each([
    ['DEFINE/TABLE=LNM$JOB ACMS$MGMT_SERVER_NODE BETA'],
    ['DEFINE ACMS$MGMT_SERVER_NODE beta /NOLOG'],
    ['ASSIGN BETA ACMS$MGMT_SERVER_NODE'],
    ['DEFINE "ACMS$MGMT_SERVER_NODE" "BETA"'],
  ])('%s sends what follows to that node', (definition) => {
    expect(importText(dcl(definition, change(1)), { node: 'alpha' }).gaps).toEqual([
      'site.com:2: not imported: it is for BETA, not for ALPHA',
    ]);
  });

  it('a definition in user mode holds for one command', () => {
    const text = dcl('DEF ACMS$MGMT_SERVER_NODE A', 'DEF/USER ACMS$MGMT_SERVER_NODE B', change(1), change(2));
    expect(importText(text, { node: 'b' }).settings).toEqual(['active parameters max_logins=1']);
  });

  it.each([`'F$GETSYI("NODENAME")'`, `'F$EDIT(F$GETSYI("SCSNODE"),"TRIM")'`, "'HERE'", `"''HERE'"`])(
    '%s is the node itself',
    (node) => {
      const text = dcl('HERE = F$GETSYI("NODENAME")', `DEFINE ACMS$MGMT_SERVER_NODE ${node}`, change(1));
      expect(importText(text)).toMatchObject({ settings: ['active parameters max_logins=1'], gaps: [] });
    },
  );

  it("changes to a second configuration file are not mixed with the first one's", () => {
    const text = dcl('DEFINE ACMS$MGMT_CONFIG A.ACM', SET, 'DEFINE ACMS$MGMT_CONFIG B.ACM', `${SET}0`);
    expect(importText(text)).toMatchObject({
      settings: IMPORTED,
      gaps: [expect.stringMatching(/^site.com:4: .*another file/)],
    });
  });
});

it('a procedure that loads a filter file is whole once that file is given too', () => {
  const gapsWith = (name) =>
    readBack(
      importFiles(
        [
          { name: 'site.com', text: dcl('ACMSMGR ADD FILTER/FILE=DKA0:[OPS]QUIET.DAT;3') },
          { name, text: '%%ACMS Filter File V1.00\n664\n' },
        ],
        { selector: [] },
      ),
    ).gaps;
  expect(gapsWith('copies/quiet.dat')).toEqual([]);
  expect(gapsWith('other.dat')).toEqual([expect.stringContaining('under the same name')]);
});

it('a filter file gives names and codes, and its bad lines are reported', () => {
  const { settings, gaps } = importText('%%ACMS Filter File V1.00\n%rms-e-fnf\n\n %xFD8748\n664\nFDBC78\n');
  expect(settings).toEqual(
    ['%X00000298', '%X00FD8748', 'RMS-E-FNF'].map((key) => `both errorFilters ${key}`),
  );
  expect(gaps).toEqual([expect.stringMatching(/^site.com:6: .*needs %X/)]);
});

it('a file of something else is not taken for an empty configuration', () => {
  expect(importText('kind: AcmsNode\n')).toMatchObject({
    yaml: '',
    gaps: [expect.stringContaining('holds no')],
  });
});

describe('generated input', () => {
  const seeded = { seed: 4, numRuns: 300 };

  it('each change is either imported or reported, whatever stands around it', () => {
    const around = fc.constantFrom(
      ...['IF A', 'THEN', 'ELSE', 'ENDIF', 'EXIT', 'GOTO L', 'L:', 'IF A THEN GOTO L', 'DECK', 'EOD', '! -'],
      ...['ACMSCFG SHOW TRAP', 'ACMSCFG = 1', 'X = "', 'S: SUBROUTINE', 'ON ERROR THEN EXIT'],
    );
    const prefix = fc.constantFrom('$ ', '$', '', '$ IF A THEN ', '$ PIPE ', '$ M: ', '$ SPAWN ', '$ THEN ');
    fc.assert(
      fc.property(fc.array(fc.tuple(around, prefix), { maxLength: 8 }), (pairs) => {
        const lines = pairs.flatMap(([other, start], n) => [
          `$ ${other}`,
          `${start}ACMSCFG ADD TRAP/ENT=EXC/NAME=A${n}`,
        ]);
        const { settings, gaps } = importText(lines.join('\n'));
        pairs.forEach((_, n) => {
          const imported = settings.includes(`stored traps exc/A${n}/exists`);
          expect(gaps.some((gap) => gap.startsWith(`site.com:${2 * n + 2}:`))).toBe(!imported);
        });
      }),
      seeded,
    );
  });

  it('any text ends in valid manifests or in reports', () => {
    const pieces = fc.constantFrom(
      ...[
        '\n$ ACMSCFG ',
        '\n$ ACMSMGR ',
        'ADD TRAP/ENT=EXC',
        'SET TSC',
        'SET PARAM',
        'ADD COLL/ENT=SERVER',
        'SHOW TRAP',
      ],
      ...[
        '/NAME=',
        '/MAX_LOGINS=',
        '/TRAP_MIN=',
        '/NODE=',
        '/WSQUOTA=',
        '/WSEXTENT=',
        'IF A THEN ',
        '---- ---',
      ],
      ...'"\'!-=/:.*#%1A \n\0\x1b\u2028é',
    );
    fc.assert(
      fc.property(fc.array(pieces, { maxLength: 30, size: 'max' }), (parts) => {
        const { settings, gaps } = importText(parts.join(''));
        expect(settings.length + gaps.length).toBeGreaterThan(0);
      }),
      seeded,
    );
  });

  it.each(['IF A THEN ', 'PIPE ', ' ', '"', '/A', 'A ', '\n$ THEN', '\n$ IF A THEN GOTO L', '\nACMSCFG'])(
    '20,000 of %j in a row are read',
    (piece) => {
      expect(importText(`$ ${piece.repeat(20_000)} ACMSCFG X`).gaps).not.toEqual([]);
    },
  );
});
