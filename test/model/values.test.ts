import { describe, expect, it } from 'vitest';
import { decodeText } from '../../src/io/read-text.js';
import { TABLES } from '../../src/model/catalogue/index.js';
import { parseQuestions, weightOf } from '../../src/model/collection-weights.js';
import { rowKey } from '../../src/model/rows.js';
import { matches, parseSelector } from '../../src/model/selector.js';
import { acceptable, canonical } from '../../src/model/values.js';
import { printable } from '../../src/text/printable.js';

const typeOf = (table, name) =>
  [...TABLES[table].keys, ...TABLES[table].fields].find((each) => each.name === name).type;

describe('the catalogue', () => {
  it('has all 47 parameters', () =>
    expect(new Set(TABLES.parameters.fields.map(({ name }) => name)).size).toBe(47));

  it('gives every default in canonical form and in range', () => {
    const columns = Object.values(TABLES).flatMap(({ keys, fields }) => [...keys, ...fields]);
    for (const { type, default: usual } of columns.filter((each) => each.default !== undefined)) {
      expect(acceptable(type, usual)).toBe(usual);
    }
  });
});

describe('canonical values', () => {
  it.each([
    ['parameters', 'rpc_audit_level', ['e', 'E', 14, '14', 'warn,error,fatal', 'Fatal, WARNING ,error'], 'E'],
    ['parameters', 'rpc_audit_level', [0, '0', 'none'], '0'],
    ['collections', 'storage.begin', ['NOW', '17-NOV-1858 00:00:00.00', '1858-11-17'], 'now'],
    ['collections', 'storage.end', ['Never', '17-nov-1858'], 'never'],
    [
      'collections',
      'storage.end',
      ['5-jan-2027 9:00', '05-JAN-2027:09:00:00.00', '2027-01-05T09:00', '2027-01-05 09:00:00.000'],
      '05-JAN-2027 09:00:00.00',
    ],
    [
      'collections',
      'storage.end',
      ['2027-01-05T09:00:00.5', '5-JAN-2027 09:00:00.50'],
      '05-JAN-2027 09:00:00.50',
    ],
    ['collections', 'storage.location', ['dka0:[acms]snap.dat'], 'DKA0:[ACMS]SNAP.DAT'],
    ['traps', 'severity', ['W', 'warning', 'WARN'], 'warn'],
    ['errorFilters', 'code', ['%X298', '%x00000298', '0x298', 664, '664'], '%X00000298'],
  ])('reads every spelling of %s %s alike', (table, field, spellings, value) => {
    expect(spellings.map((spelling) => acceptable(typeOf(table, field), spelling))).toEqual(
      spellings.map(() => value),
    );
  });

  it.each([
    ['parameters', 'rpc_audit_level', [16, 'G', 'warn,', 'constructor', -1]],
    ['parameters', 'max_logins', [0, 2 ** 31, 1.5]],
    [
      'collections',
      'storage.begin',
      [
        '09:00',
        '10-OCT',
        '10-OCT-27',
        'never',
        '30-FEB-2027',
        '2027-01-05T09:00Z',
        '2027-01-05T24:00',
        '1-JAN-1800',
        '1-JAN-0099',
      ],
    ],
    ['collections', 'name', ["A''B'", 'A"B', ' A', 'A/B', 'A\nB', 'É', 'null', 'X'.repeat(80)]],
    ['traps', 'severity', ['toString']],
    ['errorFilters', 'code', ['%X', '%X100000000', 2 ** 32, -2, 'FD8748']],
    ['applications', 'name', ['*', 'ORD*']],
  ])('refuses what %s %s cannot hold', (table, field, values) => {
    expect(values.filter((value) => acceptable(typeOf(table, field), value) !== undefined)).toEqual([]);
  });

  it('reads a value from a node even where we would not write it', () => {
    expect(canonical(typeOf('parameters', 'max_logins'), 0)).toBe('0');
  });

  it('reads APP as APP.* for servers and groups only', () => {
    const key = (entity, name) => rowKey('collections', { entity, name, class: '*' });
    expect([key('server', 'app'), key('group', '*'), key('exc', 'app')]).toEqual([
      'server/APP.*/*',
      'group/*.*/*',
      'exc/APP/*',
    ]);
  });
});

describe('selectors', () => {
  it.each([
    ['env=prod', true],
    ['env==prod,site in (a, b)', true],
    ['env!=prod', false],
    ['tier!=db,tier notin (db)', true],
    ['site', true],
    ['acmsoperator.io/name=orders1', true],
    ['!site', false],
    ['constructor', false],
  ])('%s matches as in Kubernetes', (text, expected) => {
    expect(matches(parseSelector(text), { name: 'orders1', labels: { env: 'prod', site: 'b' } })).toBe(
      expected,
    );
  });

  it.each(['', 'env=prod,', 'env in ()', 'env > 1'])('refuses "%s"', (text) => {
    expect(() => parseSelector(text)).toThrow('is not a label requirement');
  });
});

describe('collection weights', () => {
  const ranked = (process, rows) => {
    const [question] = parseQuestions(process, 'runtime');
    const weighed = rows.map((key) => {
      const [entity, name, kind] = key.split('/');
      return [key, weightOf({ key, id: { entity, name, class: kind } }, question)];
    });
    return weighed
      .filter(([, weight]) => weight !== undefined)
      .sort((a, b) => b[1] - a[1])
      .map(([key]) => key);
  };

  it('ranks by name, then entity, then class', () => {
    expect(
      ranked('exc/orders', [
        '*/*/*',
        '*/*/runtime',
        'exc/*/runtime',
        '*/ORDERS/*',
        'exc/*/pool',
        'exc/OTHER/*',
        'exc/O*S/*',
        'exc/!ORDERS/*',
      ]),
    ).toEqual(['*/ORDERS/*', 'exc/O*S/*', 'exc/*/runtime', '*/*/runtime', '*/*/*']);
  });

  it("matches each part of a server's name", () => {
    expect(
      ranked('server/ORDERS.READ', [
        'server/*/*',
        'server/ORDERS/*',
        'server/ORDERS.READ/*',
        'server/*.WRITE/*',
      ]),
    ).toEqual(['server/ORDERS.READ/*', 'server/ORDERS/*', 'server/*/*']);
  });
});

describe('text', () => {
  const text = 'name: é\nkind: x\n';
  const utf16 = Buffer.from(text, 'utf16le');

  it.each([
    ['a byte-order mark', Buffer.from(`\uFEFF${text}`)],
    ['CRLF and Ctrl-Z', Buffer.from(`${text.replaceAll('\n', '\r\n')}\x1a`)],
    ['UTF-16', Buffer.from(`\uFEFF${text}`, 'utf16le')],
    ['UTF-16 without a mark', utf16],
    ['big-endian UTF-16', Buffer.from(utf16).swap16()],
  ])('reads the same with %s', (_, bytes) => expect(decodeText(bytes, 'f')).toBe(text));

  it('spells out what could steer a terminal', () => {
    expect(printable('a\x1b[2J\r\u202e\x9b')).toBe('a\\x1b[2J\\x0d\\u202e\\x9b');
  });
});
