import { expect, it } from 'vitest';
import { desiredFor } from '../../../src/manifests/merge.js';
import { stateOf } from '../../../src/model/report.js';
import { planNode } from '../../../src/reconcile/reconcile.js';
import { fromManifests } from '../../../src/reconcile/sources/manifests.js';
import { FakeNode, configOf, nodeNamed } from '../../support/fake-node.js';

it.each([1, -1])(
  'a filter that is wanted by its code and unwanted by its name is never in sync (priority %d)',
  async (priority) => {
    const [node, fake] = [nodeNamed('n1'), new FakeNode(['active errorFilters 664 @name=SYSTEM-W-FULL'])];
    const configs = [
      configOf('keep', ['errorFilters 664'], { priority }),
      configOf('drop', ['errorFilters SYSTEM-W-FULL @absent=yes']),
    ];
    const { findings, writes, refusals } = await planNode(
      fromManifests(node, desiredFor(node, configs)),
      fake,
      fake.options(),
    );
    expect([stateOf(findings), writes, refusals.map(({ reason }) => reason)]).toEqual([
      'Drifted',
      [],
      ['Conflict'],
    ]);
  },
);
