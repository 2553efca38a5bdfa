import fc from 'fast-check';
import { Refusal } from '../../src/simulator/node/index.js';

const one = fc.constantFrom;
const some = (fields) => fc.record(fields, { requiredKeys: [] });
const state = one('enabled', 'disabled');
const name = one('*', 'orders', 'NO', '1E5', '08', 'A!B', 'A_VERY_LONG_APPLICATION_NAME', 'ORDERS.READ*');
const small = fc.integer({ min: 1, max: 9 });

/** Each is what a person might do with one layer's editor. */
const tableChange = fc.oneof(
  some({ max_logins: one(20, 30, 40), rpc_audit_level: one(0, 8, 14, 15), rpc_priority: small }).map(
    (fields) => (editor) => editor.setParameters(fields),
  ),
  state.map((value) => (editor) => editor.setInterface('snmp', value)),
  fc
    .tuple(
      fc.record({ entity: one('*', 'exc', 'server'), name, class: one('*', 'pool') }),
      some({
        coll_state: state,
        storage_state: state,
        storage_interval: one(60, 300),
        storage_location: one('DKA0:[ACMS]SNAP.DAT', 'on'),
        storage_begin_time: one('5-JAN-2090 09:00'),
        storage_end_time: one('6-JAN-2090 09:00'),
      }),
    )
    .map(
      ([key, fields]) =>
        (editor) =>
          editor.addCollection(key, fields),
    ),
  fc
    .tuple(
      fc.record({ entity: one('*', 'exc'), name: one('*', 'Y', '0X1F'), parameter: one('exists') }),
      some({ min: one(-1, 1), max: one(-1, 0), severity: one('info', 'error', 'fatal') }),
      one('addTrap', 'setTrap', 'deleteTrap'),
    )
    .map(
      ([key, fields, action]) =>
        (editor) =>
          editor[action](key, fields),
    ),
);

const change = fc.oneof(
  {
    weight: 6,
    arbitrary: fc.tuple(tableChange, one(['active'], ['stored'], ['active', 'stored'])).map(
      ([edit, layers]) =>
        (node) =>
          layers.forEach((layer) => edit(node.byHand[layer])),
    ),
  },
  one(0x298, 0xfd8748, 0x7a, 0x82, 0xfffffff6).map((code) => (node) => node.byHand.active.addFilter(code)),
  {
    weight: 3,
    arbitrary: fc
      .tuple(
        fc.oneof(
          fc.tuple(one('tsc'), some({ max_logins: small, cp_slots: small, fillm: small })),
          fc.tuple(
            one('acc'),
            some({ username_default: one('', 'NO'), audit_state: one(0), gblpages: small }),
          ),
          fc.tuple(one('qti'), some({ retry_timer: small, qti_username: one('ACMS_ACC'), enqlm: small })),
          fc.tuple(one({ application: 'ORDERS' }), some({ max_tasks: small, astlm: small })),
          fc.tuple(one({ application: 'ORDERS', server: 'READ_SERVER' }), some({ maximum_instances: small })),
        ),
        one('active', 'stored'),
      )
      .map(
        ([[target, fields], layer]) =>
          (node) =>
            node.byHand.active.setEntity(target, layer, fields),
      ),
  },
  fc.tuple(one('stop', 'restart'), one('qti', { application: 'ORDERS' })).map(
    ([action, part]) =>
      (node) =>
        node[action](part),
  ),
);

/** Changes, each with the nodes that it was made on, as a bit mask. Most reach all of them, or all but one. */
export const history = fc.array(fc.tuple(change, fc.oneof(one(15, 14, 7), fc.nat(15))), {
  minLength: 4,
  maxLength: 25,
  size: 'max',
});

/** Gives node number `index` its part of a history. What the node refuses is skipped. */
export function live(node, index, events) {
  for (const [make, mask] of events) {
    try {
      if (mask & (1 << index)) make(node);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
    }
  }
}
