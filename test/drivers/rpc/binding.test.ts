import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { callsOf } from '../../../src/drivers/rpc/calls.js';
import { loadProtocol } from '../../../src/drivers/rpc/index.js';
import { REAL_PROGRAM } from '../../../src/drivers/rpc/protocol.js';
import { InputError } from '../../../src/io/errors.js';
import { flatten } from '../../../src/oncrpc/index.js';
import { SITE_IDL } from '../../support/fleet.js';
import { fileOf, rig, siteIdlWith, writeOf } from './rig.js';

const setLogins = writeOf('parameters', 'set', {}, { max_logins: '30' });
const ACC_TRAP = { entity: 'acc', name: '*', parameter: 'exists' };

/** The alias line that a message offers, as a file. */
function aliasesFrom(message: string | undefined) {
  return fileOf('aliases.yaml', /put "(.*)" in an --aliases file/.exec(message ?? '')![1]!);
}

describe('the bundled IDL', () => {
  it('has no procedure in the program of a real manager', async () => {
    const { idl } = await loadProtocol({});
    expect(idl.procedures.length).toBeGreaterThan(20);
    expect(idl.procedures.filter(({ program }) => program === REAL_PROGRAM)).toEqual([]);
  });

  it.each([true, false])(
    'says which file to copy on meeting a real manager (portmapper: %s)',
    async (portmapper) => {
      const { read, write, calls } = await rig({ idl: SITE_IDL, portmapper }, {});
      const reason = expect.stringContaining('ACMS$RM_EXAMPLES:ACMSMGMT_RPC.X');
      expect(await read('parameters')).toEqual({ kind: 'unread', reason, unreachable: true });
      expect(await write('parameters', 'set', {}, { max_logins: '5' })).toEqual({ kind: 'refused', reason });
      expect(calls).toEqual([]);
    },
  );
});

describe('a name that will not bind', () => {
  it.each([
    ['ACMSMGMT_SET_PARAM_2', 'ACMSMGMT_SET_PARAMS_2', setLogins],
    ['max_logins;', 'max_login;', setLogins],
    ['MGMT_ACC', 'MGMT_ENT_ACC', writeOf('traps', 'add', ACC_TRAP)],
  ])('such as %s is an objection, and the alias that it offers fixes it', async (ours, theirs, write) => {
    const idl = siteIdlWith((text) => text.replaceAll(ours, theirs));
    const objection = (await rig({ idl: SITE_IDL }, { idl })).driver.objection(write);
    expect(objection).toContain(`the nearest is ${theirs.replace(';', '')}`);
    const fixed = await rig({ idl: SITE_IDL }, { idl, aliases: aliasesFrom(objection) });
    expect(await fixed.write(write.table, write.action, write.id, write.values)).toEqual({
      kind: 'accepted',
    });
  });

  it('leaves that field unread and the others usable', async () => {
    const idl = siteIdlWith((text) => text.replaceAll('max_logins;', 'logins;'));
    const { read, write } = await rig({ idl: SITE_IDL }, { idl });
    const result = await read('parameters');
    expect(result).toMatchObject({
      unreadFields: { max_logins: expect.stringContaining('no field max_logins') },
    });
    expect(result).not.toHaveProperty('rows.0.values.max_logins');
    expect(await write('parameters', 'set', {}, { timer_interval: '5' })).toEqual({ kind: 'accepted' });
  });

  it('leaves a whole table unread if it is part of a key', async () => {
    const idl = siteIdlWith((text) => text.replace('MGMT_ALL', 'MGMT_ANY'));
    const { read } = await rig({ idl: SITE_IDL }, { idl });
    expect(await read('traps')).toEqual({
      kind: 'unread',
      reason: expect.stringContaining('no constant MGMT_ALL'),
    });
  });

  it('is not fixed by suggesting a procedure that does something else', async () => {
    const idl = siteIdlWith((text) => text.replace(/.*GET_PARAM_2.*\r\n/, ''));
    const { read, calls } = await rig({ idl: SITE_IDL }, { idl });
    expect(await read('parameters')).toMatchObject({
      reason: expect.stringContaining('GET_PARAM_2: ITS_NAME'),
    });
    expect(calls).toEqual([]);
  });

  it('stops a write whose reply could not be understood', async () => {
    const idl = siteIdlWith((text) => text.replaceAll('MGMT_WARN', 'MGMT_CAUTION'));
    expect((await rig({}, { idl })).driver.objection(setLogins)).toContain('no constant MGMT_WARN');
  });
});

describe('a field that only the site knows', () => {
  async function sent(write: typeof setLogins, files: { idl: string; aliases?: string } = { idl: SITE_IDL }) {
    return Object.fromEntries(flatten(callsOf(await loadProtocol(files)).prepare(write).argument));
  }
  const withField = (field: string) => siteIdlWith((text) => text.replaceAll('int spare$value', field));

  it('is sent as "leave alone"', async () => {
    expect(await sent(setLogins)).toMatchObject({ spare$value: -1, client_id: 0, max_logins: 30 });
    expect(await sent(writeOf('traps', 'set', ACC_TRAP, { min: '1' }))).toMatchObject({
      spare$value: -2,
      max: -2,
    });
    expect(await sent(setLogins, { idl: withField('string note<>') })).toMatchObject({ note: '' });
  });

  it('is the length of a name, if it is called so', async () => {
    const write = writeOf('traps', 'add', { ...ACC_TRAP, name: 'ABC' });
    expect(await sent(write, { idl: withField('int entity_name_s') })).toMatchObject({ entity_name_s: 3 });
  });

  it.each(['bool force', 'int force_sw'])(
    'stops the write if it is %s, until it is given a value',
    async (field) => {
      const [idl, name] = [withField(field), field.split(' ')[1]!];
      await expect(sent(setLogins, { idl })).rejects.toThrow('cannot be left alone');
      const aliases = fileOf('a.yaml', `send: { ACMSMGMT_SET_PARAM_2.${name}: 0 }`);
      expect(await sent(setLogins, { idl, aliases })).toMatchObject({ [name]: 0 });
    },
  );

  it('stops the write if it shares a name with ours, until a path tells them apart', async () => {
    const idl = siteIdlWith((text) => text.replace('rm_parameter_row_t params;', '$& int max_logins;'));
    await expect(sent(setLogins, { idl })).rejects.toThrow('more than one field max_logins');
    const aliases = fileOf('a.yaml', 'fields: { max_logins: params.max_logins }');
    const { argument } = callsOf(await loadProtocol({ idl, aliases })).prepare(setLogins);
    expect(argument).toMatchObject({ max_logins: -1, params: { max_logins: 30 } });
  });
});

describe('loading', () => {
  it.each([
    ['procedure: {}', 'a.yaml:1: procedure is not a section that acmsctl uses; did you mean procedures?'],
    [
      'fields:\n  max_login: x',
      'a.yaml:2: max_login is not a field that acmsctl uses; did you mean max_logins?',
    ],
    ['fields:\n  max_logins: [x]', 'a.yaml:2: max_logins needs the name of a field'],
    ['constants: { MGMT_ACC: NOPE }', 'has no constant NOPE'],
    ['procedures: { ACMSMGMT_GET_PARAM_2: NOPE }', 'has no procedure NOPE'],
    ['procedures: { ACMSMGMT_GET_PARAM_2: ACMSMGMT_SET_PARAM }', 'cannot stand for it'],
    ['procedures: { ACMSMGMT_SET_PARAM_2: ACMSMGMT_STOP }', 'cannot stand for it'],
    ['procedures: { ACMSMGMT_SET_TRAP_1: ACMSMGMT_DELETE_TRAP }', 'cannot stand for it'],
    ['send: { max_logins: 1 }', 'fills itself'],
    ['fields: {}\nfields: {}', 'a.yaml:2: duplicated mapping key'],
    ['- a', 'expected one mapping'],
  ])('refuses the alias file %j', async (text, message) => {
    const loading = loadProtocol({ idl: SITE_IDL, aliases: fileOf('a.yaml', text) });
    await expect(loading).rejects.toThrow(InputError);
    await expect(loading).rejects.toThrow(message);
  });

  it('takes an empty alias file, and numbers for constants and macros', async () => {
    await loadProtocol({ aliases: fileOf('a.yaml', '# none yet\n') });
    const aliases = fileOf('a.yaml', 'constants: { MGMT_ACC: 0x2A }\ndefines: { EXTRA: 3 }');
    const protocol = await loadProtocol({ aliases });
    expect([protocol.constant('MGMT_ACC'), protocol.idl.constant('EXTRA')]).toEqual([42, 3]);
  });

  it('reads an IDL saved as UTF-16', async () => {
    const idl = fileOf('wide.x', Buffer.from(`\uFEFF${readFileSync(SITE_IDL, 'latin1')}`, 'utf16le'));
    expect((await loadProtocol({ idl })).idl.constant('ACMSMGMT_RPC')).toBe(REAL_PROGRAM);
  });

  it.each([
    ['const A = 1;', 'defines no RPC program'],
    ['\nstruct {', 'site.x:2: expected a type'],
  ])('refuses the IDL %j', async (text, message) => {
    await expect(loadProtocol({ idl: fileOf('site.x', text) })).rejects.toThrow(message);
  });
});
