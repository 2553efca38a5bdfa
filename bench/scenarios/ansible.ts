import { faster } from '../figure.js';
import { startFleet } from '../fleet.js';
import { runPlaybook, type Tuning } from '../playbook.js';
import { sideBySide } from '../sampling.js';
import type { Scenario } from '../workspace.js';

const FIRST_TRY: Tuning = { forks: 25, strategy: 'linear', persist: true };
/** Each is tried on top of the best so far, and kept if it is faster. */
const VARIATIONS: readonly Partial<Tuning>[] = [
  { forks: 10 },
  { forks: 100 },
  { strategy: 'free' },
  { persist: false },
];

export const ansible: Scenario = async (workspace) => {
  const fleet = await startFleet(workspace, { nodes: 100, scope: 'both' });
  await fleet.converge();
  let best = { tuning: FIRST_TRY, seconds: Infinity };
  for (const variation of [{}, ...VARIATIONS]) {
    const tuning = { ...best.tuning, ...variation };
    const { seconds } = await runPlaybook(fleet, tuning);
    console.error(`  ${describe(tuning)}: ${seconds.toFixed(2)} s`);
    if (seconds < best.seconds) best = { tuning, seconds };
  }
  const times = await sideBySide(
    3,
    () => fleet.drift(),
    () => runPlaybook(fleet, best.tuning),
  );
  return [
    faster('drift, both layers, 100 nodes, against Ansible', ...times, 5),
    { work: "Ansible's best settings", measured: describe(best.tuning) },
  ];
};

function describe({ forks, strategy, persist }: Tuning): string {
  return `${forks} forks, ${strategy}, ${persist ? 'with' : 'no'} ControlPersist`;
}
