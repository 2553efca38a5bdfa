/** What a running operator uses, as the kernel has it, and what it says of itself. */
import { readFile, readdir, readlink } from 'node:fs/promises';
import type { OperatorProcess } from '../test/cluster/harness/index.js';

/** Resident bytes: `VmHWM` at their highest, and `VmRSS` now. */
export async function memoryOf({ pid }: OperatorProcess, field: 'VmHWM' | 'VmRSS'): Promise<number> {
  const status = await readFile(`/proc/${pid}/status`, 'utf8');
  return Number(new RegExp(`^${field}:\\s+(\\d+)`, 'm').exec(status)?.[1]) * 1024;
}

export async function socketsOf({ pid }: OperatorProcess): Promise<number> {
  const folder = `/proc/${pid}/fd`;
  const targets = await Promise.all(
    (await readdir(folder)).map((fd) => readlink(`${folder}/${fd}`).catch(() => '')),
  );
  return targets.filter((target) => target.startsWith('socket:')).length;
}

/** One scrape. The result adds up the samples that begin with a text, and throws if there is none. */
export async function metricsOf(operator: OperatorProcess): Promise<(start: string) => number> {
  const lines = (await (await operator.fetch('/metrics')).text()).split('\n');
  return (start) => {
    const samples = lines.filter((line) => line.startsWith(start));
    if (samples.length === 0) throw new Error(`the operator has no metric ${start}`);
    return samples.reduce((sum, line) => sum + Number(line.split(' ').at(-1)), 0);
  };
}
