import { createHash } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import {
  MAX_COMPRESSED_BYTES,
  packSpec,
  unpackSpec,
} from '../../../src/operator/resources/completed-spec.js';
import { logins, loginsOn, stalled } from '../manifests.js';
import { soon, startRig } from '../rig.js';

const nodeSelector = { matchLabels: { env: 'prod' } };
const specOf = (rows, nameOf) => ({
  nodeSelector,
  traps: Array.from({ length: rows }, (_, n) => ({ name: nameOf(n), min: 1 })),
});

describe('the spec that was last rolled out', () => {
  it.each([3, 20_000])('comes back whole from %i rows, and takes little room', (rows) => {
    const spec = specOf(rows, (n) => `APPLICATION_${n}`);
    expect(JSON.stringify(packSpec(spec)).length).toBeLessThan(MAX_COMPRESSED_BYTES);
    expect(unpackSpec(packSpec(spec))).toEqual({ spec, partial: false });
  });

  it('keeps only its selector if it does not compress', () => {
    const spec = specOf(10_000, (n) => createHash('sha256').update(String(n)).digest('hex'));
    expect(unpackSpec(packSpec(spec))).toEqual({ spec: { nodeSelector }, partial: true });
  });

  it('still stages a value that the next spec drops, if only its selector was kept or it is damaged', async () => {
    const rig = await startRig(2);
    for (const { node } of rig.nodes) node.byHand.active.setParameters({ max_logins: 40 });
    rig.nodes[0].node.access.rights.delete('WRITE');
    const rollout = { generation: 0, phase: 'Complete', wave: 1, completedSpecGzip: 'damaged' };
    const override = logins(40, { priority: 1, parameters: {}, rollout: { canary: 1 } }, 'override');
    rig.apply(logins(30), { ...override, status: { rollout } });
    rig.start();
    await rig.configIs('override', stalled('RolloutHalted'));
    await soon(() => expect(rig.nodes.map((node) => loginsOn(node))).toEqual([40, 40]));
  });
});
