/** The real commands in this process, on a world's nodes. */
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import picocolors from 'picocolors';
import { onTestFinished, vi } from 'vitest';
import { createProgram } from '../../src/cli/program.js';
import type { Terminal } from '../../src/cli/terminal/terminal.js';
import * as drivers from '../../src/drivers/connect.js';
import * as rpc from '../../src/drivers/rpc/index.js';
import { InputError } from '../../src/io/errors.js';
import { configDocument, flagWords, nodeDocument } from './manifests.js';
import type { Command } from './scenario.js';
import type { World } from './world.js';

export interface Answer {
  readonly exit: number;
  /** What `-o json` printed, if anything. */
  readonly result?: {
    readonly run?: string;
    readonly nodes: readonly {
      name: string;
      status: string;
      reasons?: string[];
      findings?: { type: string }[];
    }[];
  };
  readonly errors: string;
}

export type Cli = Awaited<ReturnType<typeof startCli>>;

const SIGNALS = ['SIGINT', 'SIGTERM'] as const;
const colors = picocolors.createColors(false);

/** Until the test ends, every connection goes to the world of the command that is running. */
export async function startCli(folder: string) {
  let current: World;
  const protocol = await rpc.loadProtocol({});
  const spies = [
    vi.spyOn(rpc, 'loadProtocol').mockResolvedValue(protocol),
    vi.spyOn(drivers, 'connector').mockImplementation(() => current.connect),
  ];
  vi.stubEnv('ACMSCTL_COMMIT', 'abc1234');
  onTestFinished(() => {
    for (const spy of spies) spy.mockRestore();
    vi.unstubAllEnvs();
  });

  const [manifests, plan, journal] = ['fleet.json', 'plan.json', 'journal'].map((name) => join(folder, name));
  const writing = ['--yes', '--journal', journal, '-o', 'json'];
  const words = {
    apply: ['apply', '-f', manifests, ...writing],
    plan: ['plan', '-f', manifests, '--out', plan],
    'apply --plan': ['apply', '--plan', plan, ...writing],
    rollback: ['rollback', 'last', ...writing],
  };
  return {
    /** Forgets the journal and the saved plan. */
    reset() {
      for (const path of [plan, journal]) rmSync(path, { recursive: true, force: true });
      for (const spy of spies) spy.mockClear();
    },
    run(world: World, { kind, flags }: Command) {
      current = world;
      world.sent = [];
      if (kind === 'plan') rmSync(plan, { force: true });
      const items = [...world.members.map(nodeDocument), ...world.configs.map(configDocument)];
      writeFileSync(manifests, JSON.stringify({ apiVersion: 'v1', kind: 'List', items }));
      return acmsctl([...words[kind], ...flagWords(flags)]);
    },
  };
}

async function acmsctl(words: string[]): Promise<Answer> {
  let [exit, output, errors] = [0, '', ''];
  const terminal: Terminal = {
    out: (text) => void (output += text),
    err: (text) => void (errors += text && `${text}\n`),
    colors,
    interactive: false,
    confirm: async () => false,
    progress: () => ({ tick() {}, done() {} }),
    exit: (status) => void (exit = exit === 1 ? 1 : status),
  };
  const listeners = SIGNALS.map((signal) => process.listeners(signal));
  try {
    await createProgram(terminal).parseAsync(words, { from: 'user' });
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    terminal.err(`error: ${error.message}`);
    terminal.exit(1);
  } finally {
    SIGNALS.forEach((signal, index) => {
      for (const added of process.listeners(signal))
        if (!listeners[index].includes(added)) process.off(signal, added);
    });
  }
  return { exit, errors, result: output.startsWith('{') ? JSON.parse(output) : undefined };
}
