import { describe, expect, it } from 'vitest';
import { importText } from './imported.js';

const RUN = '$ RUN SYS$SYSTEM:ACMSGEN';
const SAVE = ['USE CURRENT', 'SET CP_SLOTS 8', 'WRITE CURRENT', 'EXIT'];
const imported = (...lines) => importText(`${lines.join('\n')}\n`);
const linesOf = (gaps) => gaps.map((gap) => Number(gap.split(':')[1]));

describe('ACMSGEN', () => {
  it.each([
    ['RUN', [RUN, ...SAVE]],
    ['MCR, in lower case', ['$ mcr acmsgen', ...SAVE.map((line) => `  ${line.toLowerCase()} ! why`)]],
    ['a foreign command', ['$ GEN :== $ACMSGEN', '$ GEN', ...SAVE]],
    ['a deck', [RUN, '$ DECK', ...SAVE, '$ EOD']],
    ['a log', [RUN, ...SAVE.flatMap((line) => [`ACMSGEN> ${line}`, 'CP_SLOTS  3  3']), '$ ']],
  ])('is understood through %s', (_title, lines) => {
    expect(imported(...lines)).toMatchObject({ settings: ['stored tsc cp_slots=8'], gaps: [] });
  });

  it('stores every value with WRITE CURRENT, and changes the dynamic ones with WRITE ACTIVE', () => {
    const sets = [
      'SET MAX_LOGINS 200',
      'SET QTI_RETRY_TIMER 5',
      'SET MSS_POOLSIZE 900',
      'SET USERNAME_DEFAULT " "',
    ];
    expect(imported(RUN, ...sets, 'WRITE CURRENT', 'SET PERM_CPS 2', 'WRITE ACTIVE')).toMatchObject({
      gaps: [],
      settings: [
        'both acc username_default=',
        'both tsc max_logins=200',
        'both qti retry_timer=5',
        'active tsc perm_cps=2',
        'stored acc mss_poolsize=900',
      ],
    });
  });

  it.each([
    [[RUN, 'SET CP_SLOTS 8', 'EXIT'], [2], 'no WRITE CURRENT follows'],
    [[RUN, 'SET CP_SLOTS 8', 'WRITE ACTIVE'], [2], 'no WRITE CURRENT follows'],
    [[RUN, 'SET CP_SLOTS 8', 'WRITE TRIAL.ACM'], [2], 'no WRITE CURRENT follows'],
    [[RUN, 'SET CP_SLOTS 8', 'USE CURRENT', 'WRITE CURRENT'], [2], 'no WRITE CURRENT follows'],
    [[RUN, 'EXIT', 'SET CP_SLOTS 8', 'WRITE CURRENT'], [3, 4], 'has ended'],
    [[RUN, 'SET FROBS 8', 'WRITE CURRENT'], [2], 'no place'],
    [[RUN, "SET CP_SLOTS 'N'", 'WRITE CURRENT'], [2], 'not a whole number'],
    [[RUN, 'SET CP_USERNAME DEFAULT', 'WRITE CURRENT'], [2], 'not documented'],
    [[RUN, 'USE SITE.ACM', 'WRITE CURRENT'], [3], 'all that USE SITE.ACM loaded'],
    [['$ IF A THEN MCR ACMSGEN', ...SAVE], [1, 3], 'under an IF'],
    [['$ DEFINE ACMSPAR TRIAL.ACM', RUN, ...SAVE], [2, 4], 'another file'],
    [['$ DEFINE/USER SYS$INPUT GEN.DAT', RUN], [2], 'only from the data lines'],
    [['$ SPAWN MCR ACMSGEN'], [1], 'only running it'],
    [[RUN, 'SET CP_SLOTS 8', '%ACMSGEN-E-NO, no', 'WRITE CURRENT'], [1, 2], 'failed'],
    [SAVE, [2], 'no run of ACMSGEN'],
  ])('%j is reported by line', (lines, numbers, reason) => {
    const { settings, gaps } = imported(...lines);
    expect([settings, linesOf(gaps)]).toEqual([[], numbers]);
    expect(gaps[0]).toContain(reason);
  });
});

describe("ACMS's operator commands", () => {
  it('give the settings that the guide maps', () => {
    expect(
      imported(
        '$ ACMS/SET SYSTEM/NOAUDIT',
        '$ acms/mod appl orders,billing /appl=audit',
        '$ ACMS/MODIFY APPLICATION ORDERS/SERVER_ATTRIBUTES=(NAME=READER, CREATION_DELAY=5)',
      ),
    ).toMatchObject({
      gaps: [],
      settings: [
        'both acc audit_state=disabled',
        'both applications BILLING audit_state=enabled',
        'both applications ORDERS audit_state=enabled',
        'both servers ORDERS/READER creation_delay=5',
      ],
    });
  });

  it.each([
    ['ACMS/MODIFY APPLICATION ORDERS/APPL=(AUDIT,MAX_TASK_INSTANCES=5)', 'MAX_TASK_INSTANCES'],
    ['ACMS/MODIFY APPLICATION ORDERS/TASK_ATTRIBUTES=(NAME=A,DISABLE)', 'TASK_ATTRIBUTES'],
    ['ACMS/MODIFY APPLICATION ORDERS/SERVER=(CREATION_DELAY=5)', 'NAME of one server'],
    ['ACMS/MODIFY APPLICATION/APPL=AUDIT', 'every application'],
    ["ACMS/MODIFY APPLICATION 'P1'/APPL=AUDIT", 'symbol P1'],
    ['IF A THEN ACMS/SET SYSTEM/AUDIT', 'under an IF'],
    ['ACMS/SET SYSTEM/OPERATOR', 'OPERATOR'],
  ])('%s is reported by line', (command, reason) => {
    const { settings, gaps } = imported('$ SET NOON', `$ ${command}`);
    expect([settings, linesOf(gaps)]).toEqual([[], [2]]);
    expect(gaps[0]).toContain(reason);
  });
});

it('a quota or a SYSGEN value that OpenVMS sets gets a note', () => {
  const lines = [
    '$ MCR AUTHORIZE MODIFY ACMS_CP/FILLM=300',
    '$ MCR SYSGEN',
    'SET GBLPAGES 9000',
    RUN,
    ...SAVE,
  ];
  const { gaps, notes } = imported(...lines);
  expect([gaps, linesOf(notes)]).toEqual([[], [1, 3]]);
});
