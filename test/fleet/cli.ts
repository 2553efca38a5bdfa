/** The real commands in this process, on a world's nodes. */
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished, vi } from 'vitest';
import * as drivers from '../../src/drivers/connect.js';
import * as rpc from '../../src/drivers/rpc/index.js';
import { systemClock } from '../../src/runtime/clock.js';
import { runHere } from '../support/in-process.js';
import { connectorTo } from './connect.js';
import { configDocument, flagWords, nodeDocument, waiverDocument } from './manifests.js';
import type { Command } from './scenario.js';
import type { World } from './world.js';

export interface Answer {
  readonly exit: number;
  /** What `-o json` printed, if anything. */
  readonly result?: {
    readonly run?: string;
    readonly head?: string;
    /** Of `drift`. */
    readonly items?: readonly { metadata: { name: string }; report: { state: string } }[];
    readonly nodes: readonly {
      name: string;
      status: string;
      reasons?: string[];
      findings?: { type: string; waiver?: { name: string } }[];
      holds?: { config: string; opens?: string }[];
    }[];
  };
  readonly errors: string;
}

export type Cli = Awaited<ReturnType<typeof startCli>>;

/** Until the test ends, every connection goes to the world of the command that is running. */
export async function startCli(folder: string) {
  let current: World;
  const protocol = await rpc.loadProtocol({});
  const spies = [
    vi.spyOn(rpc, 'loadProtocol').mockResolvedValue(protocol),
    vi.spyOn(drivers, 'connector').mockImplementation(() => connectorTo(current)),
  ];
  vi.stubEnv('ACMSCTL_COMMIT', 'abc1234');
  onTestFinished(() => {
    for (const spy of spies) spy.mockRestore();
    vi.unstubAllEnvs();
    vi.useRealTimers();
  });

  const [manifests, plan, journal] = ['fleet.json', 'plan.json', 'journal'].map((name) => join(folder, name));
  const writing = ['--yes', '--journal', journal, '-o', 'json'];
  const words = {
    apply: ['apply', '-f', manifests, ...writing],
    drift: ['drift', '-f', manifests, '-o', 'json'],
    plan: ['plan', '-f', manifests, '--out', plan],
    'apply --plan': ['apply', '--plan', plan, ...writing],
    rollback: ['rollback', 'last', ...writing],
  };
  return {
    journal,
    verify: (heads: readonly string[]) =>
      runHere(['history', '--verify', '--journal', journal, ...heads.flatMap((head) => ['--head', head])]),
    /** Forgets the journal and the saved plan. */
    reset() {
      for (const path of [plan, journal]) rmSync(path, { recursive: true, force: true });
      for (const spy of spies) spy.mockClear();
    },
    async run(world: World, { kind, flags, informed }: Command) {
      current = world;
      world.forget();
      if (kind === 'plan') rmSync(plan, { force: true });
      const items = [
        ...world.members.map(nodeDocument),
        ...world.configs.map(configDocument),
        ...world.waivers.map(waiverDocument),
      ];
      writeFileSync(manifests, JSON.stringify({ apiVersion: 'v1', kind: 'List', items }));
      const answer = await acmsctl(
        [...words[kind], ...(informed ? ['-f', manifests] : []), ...flagWords(flags)],
        world,
      );
      // Runs are ordered by their time.
      world.now += 1000;
      return answer;
    },
  };
}

async function acmsctl(words: string[], world: World): Promise<Answer> {
  vi.setSystemTime(world.now);
  // With no socket, the only waits are those of a soak.
  const { after } = systemClock;
  systemClock.after = (ms, action) => {
    world.pass(ms);
    vi.setSystemTime(world.now);
    queueMicrotask(action);
    return () => {};
  };
  const { status, stdout, stderr } = await runHere(words).finally(() => (systemClock.after = after));
  return { exit: status, errors: stderr, result: stdout.startsWith('{') ? JSON.parse(stdout) : undefined };
}
