/** Replies that the simulator never gives, but that a real manager might. */
import { expect, it, onTestFinished } from 'vitest';
import { NODE_DEFAULTS } from '../../../src/model/node.js';
import { buildVariant, type Content, loadIdl, startServer } from '../../../src/oncrpc/index.js';
import { SITE_IDL } from '../../support/fleet.js';
import { driverFor, siteIdlWith } from './rig.js';

const site = loadIdl(SITE_IDL);
const c = (name: string) => site.constant(`MGMT_${name}`)!;
const saying = (text: string) => expect.stringContaining(text);
const trap = { entity_type: c('ACC'), entity_name: '*', param_to_trap: c('EXISTS'), severity: c('SEV_ERR') };

async function answering(status: number, content?: Content, idl = SITE_IDL) {
  const { procedures } = loadIdl(idl);
  const server = await startServer({
    procedures,
    handle: (call) => buildVariant(call.procedure.result, status, content),
  });
  onTestFinished(server.close);
  const rpc = { port: server.port, portmapperPort: server.port, proxy: NODE_DEFAULTS.proxy };
  const spec = { host: '127.0.0.1', rpc, activeVia: 'rpc', suspend: false } as const;
  return driverFor({ name: 'n', namespace: 'default', labels: {}, spec }, { idl });
}

it.each([
  ['traps', c('WARN'), [trap], 'MGMT_WARN'],
  ['traps', c('NOT_MAPPED'), undefined, 'ACMS is not running'],
  ['traps', c('FAIL'), c('SUCCESS'), 'MGMT_FAIL'],
  ['traps', c('FAIL'), 77, 'status 77'],
  ['traps', c('SUCCESS'), [trap, trap], 'twice'],
  ['traps', c('SUCCESS'), [{ ...trap, entity_type: 99 }], 'entity_type is 99'],
  ['parameters', c('FAIL'), c('NOMORE_DATA'), 'no data'],
  ['collections', c('SUCCESS'), [], 'empty pages'],
  ['collections', c('SUCCESS'), Array(500).fill({}), 'more than 10000 slots'],
  ['interfaces', c('SUCCESS'), { num_elements: 9 }, 'counts 9 rows'],
  ['applications', c('SUCCESS'), [{ record_state: 7 }], 'record_state is 7'],
] as const)('a doubtful reply leaves %s unread (%#)', async (table, status, content, reason) => {
  expect(await (await answering(status, content)).read(table)).toEqual({
    kind: 'unread',
    reason: saying(reason),
  });
});

it('a failure for lack of data is an empty list', async () => {
  expect(await (await answering(c('FAIL'), c('NOMORE_DATA'))).rows('applications')).toEqual([]);
});

it('a value that is not understood is left out, with the reason', async () => {
  const { read } = await answering(c('SUCCESS'), [{ ...trap, severity: -1 }]);
  expect(await read('traps')).toEqual({
    kind: 'read',
    rows: [expect.objectContaining({ values: { min: '0', max: '0' } })],
    unreadFields: { severity: saying('severity is -1') },
  });
});

it('the first row of a list is kept when it stands in the reply itself', async () => {
  const idl = siteIdlWith((text) => text.replace('rm_trap_list_t list;', 'rm_trap_link_t list;'));
  const { rows } = await answering(c('SUCCESS'), { ...trap, pnext: [{ ...trap, entity_name: 'B' }] }, idl);
  expect((await rows('traps')).map((row) => row.key)).toEqual(['acc/*/exists', 'acc/B/exists']);
});

it('command processes show an old value while any live one still runs on it', async () => {
  const cp = (state: string, astlm_active: number) => ({
    record_state: c(state),
    astlm_active,
    astlm_stored: 5,
  });
  const { rows } = await answering(c('WARN'), [cp('INACTIVE', 1), cp('VALID', 5), cp('VALID', 3)]);
  expect(await rows('cp')).toMatchObject([{ values: { astlm: '3' } }]);
});

it.each([
  [c('FAIL'), c('INTERNALERR'), 'unknown'],
  [c('FAIL'), 77, 'refused'],
  [c('WARN'), { max_logins: c('SUCCESS'), perm_cps: c('SUCCESS') }, 'unknown'],
  [c('WARN'), { max_logins: c('SUCCESS'), perm_cps: 77 }, 'partial'],
  [c('SUCCESS'), { max_logins: c('SUCCESS'), perm_cps: c('FAIL') }, 'partial'],
  [c('SUCCESS'), {}, 'accepted'],
])('a write answered with %i and %j is %s', async (status, content, kind) => {
  const { write } = await answering(status, content);
  expect(await write('tsc', 'set', {}, { max_logins: '1', perm_cps: '1' })).toMatchObject({ kind });
});

it("a node's messages cannot steer the terminal", async () => {
  const { write } = await answering(c('WARN'), {
    perm_cps: c('FAIL'),
    cmd_output: [{ dcl_msg: '\x1b[2Jgone' }],
  });
  expect(await write('tsc', 'set', {}, { perm_cps: '1' })).toMatchObject({ reason: saying('\\x1b[2Jgone') });
});
