import { faster } from '../figure.js';
import { startFleet } from '../fleet.js';
import { sideBySide } from '../sampling.js';
import type { Scenario } from '../workspace.js';

/** The baseline is our own CLI, held to one node after another as ACMSMGR is. It is not ACMSMGR. */
const BASELINE = '--concurrency=1';

export const oneAtATime: Scenario = async (workspace) => {
  const fleet = await startFleet(workspace, { nodes: 100, scope: 'active' });
  await fleet.converge();
  const audits = await sideBySide(
    3,
    () => fleet.drift(),
    () => fleet.drift(BASELINE),
  );
  const applies = await sideBySide(
    3,
    () => fleet.applyChange(),
    () => fleet.applyChange(BASELINE),
  );
  return [
    faster('drift, 100 nodes, against the baseline of one at a time', ...audits, 25),
    faster('apply, 100 nodes, against the baseline of one at a time', ...applies, 25),
  ];
};
