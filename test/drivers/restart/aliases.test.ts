import { expect, it } from 'vitest';
import { knownProcedures, mayStandFor } from '../../../src/drivers/rpc/known-names.js';

it.each([
  ['RM_STOP_TERMINALS', 'ACMSMGMT_STOP_TSC_1', true],
  ['RM_START_APPL', 'ACMSMGMT_START_EXC_1', true],
  ['ACMSMGMT_STOP', 'ACMSMGMT_STOP_TSC_1', false],
  ['ACMSMGMT_STOP_ACC', 'ACMSMGMT_STOP_EXC_1', false],
  ['RM_STOP_QTI', 'ACMSMGMT_STOP_TSC_1', false],
  ['RM_STOP_TSC', 'ACMSMGMT_START_TSC_1', false],
  ['RM_RESTART_TSC', 'ACMSMGMT_START_TSC_1', false],
  ['RM_SET_TSC', 'ACMSMGMT_STOP_TSC_1', false],
  ['RM_STOP_TSC', 'ACMSMGMT_SET_TSC_2', false],
  ['RM_START_QTI', 'ACMSMGMT_GET_QTI_2', false],
])('whether an alias may make %s stand for %s is %s', (theirs, ours, allowed) => {
  expect(mayStandFor(theirs, ours)).toBe(allowed);
});

it('lets no documented stop or start stand for any other call, nor any other call for one', () => {
  const all = knownProcedures();
  const crossed = all
    .filter((name) => /STOP|START/.test(name))
    .flatMap((name) =>
      all.filter((other) => other !== name && (mayStandFor(name, other) || mayStandFor(other, name))),
    );
  expect([all.filter((name) => /STOP|START/.test(name)).length, crossed]).toEqual([6, []]);
});
