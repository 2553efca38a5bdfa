/** Measures a whole process, from its start to its exit. */
import { readFile } from 'node:fs/promises';
import { run } from '../test/cluster/harness/index.js';
import { timed, type Sample } from './sampling.js';
import type { Workspace } from './workspace.js';

/** Rejects unless the program exits with 0 and its standard output passes `check`. Needs GNU time. */
export async function measureCommand(
  workspace: Workspace,
  command: readonly string[],
  check: (output: string) => boolean,
  env?: NodeJS.ProcessEnv,
): Promise<Sample> {
  const usage = workspace.path('usage');
  let output = '';
  const { seconds } = await timed(async () => {
    output = await run('time', ['--format=%M', `--output=${usage}`, ...command], { env });
  });
  if (!check(output)) throw new Error(`${command.join(' ')} did not do its job:\n${output.slice(-2000)}`);
  return { seconds, peakBytes: Number(await readFile(usage, 'utf8')) * 1024 };
}
