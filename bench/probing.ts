import { run } from '../test/cluster/harness/index.js';
import type { Fleet } from './fleet.js';
import type { Sample } from './sampling.js';

/** Runs a command of probe/main.ts on the fleet, in a new process, and returns the time that it reports. */
export async function probe(fleet: Fleet, command: string, ...args: string[]): Promise<Sample> {
  const flags = await fleet.flags();
  const seconds = Number(
    await run(process.execPath, [fleet.site.workspace.probe, command, ...args, ...flags]),
  );
  if (seconds > 0) return { seconds };
  throw new Error(`the probe's ${command} reported no time`);
}
