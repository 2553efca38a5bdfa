import { spawn } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { basename } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

export const LOOPBACK = '127.0.0.1';

const START_TIMEOUT_MS = 150_000;
const POLL_MS = 100;

/** A long-running child process that does not outlive this one. */
export interface Daemon {
  readonly pid: number;
  /** The exit status, or null after a signal. */
  readonly exited: Promise<number | null>;
  /** Standard output and standard error so far. */
  readonly output: () => string;
  /** Polls until `ready` holds. Rejects, with the output, if the process ends or takes too long. */
  readonly until: (ready: () => Promise<boolean>) => Promise<void>;
  /** Sends a signal, SIGTERM unless given, and waits for the exit. Harmless once it has ended. */
  readonly stop: (signal?: NodeJS.Signals) => Promise<number | null>;
}

export async function startDaemon(
  program: string,
  args: readonly string[],
  env: NodeJS.ProcessEnv = {},
): Promise<Daemon> {
  const child = spawn(program, args, { env: { ...process.env, ...env }, stdio: ['ignore', 'pipe', 'pipe'] });
  await once(child, 'spawn');
  if (child.pid === undefined) throw new Error(`${program} did not start`);

  let output = '';
  let running = true;
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding('utf8').on('data', (text: string) => (output += text));
  }
  const kill = (): void => void child.kill('SIGKILL');
  process.once('exit', kill);
  const exited = new Promise<number | null>((resolve) => {
    child.once('close', (status) => {
      running = false;
      process.off('exit', kill);
      resolve(status);
    });
  });

  return {
    pid: child.pid,
    exited,
    output: () => output,
    async until(ready) {
      const deadline = Date.now() + START_TIMEOUT_MS;
      while (!(await ready().catch(() => false))) {
        if (!running || Date.now() > deadline) {
          kill();
          throw new Error(`${basename(program)} did not become ready. It printed:\n${output.slice(-4000)}`);
        }
        await sleep(POLL_MS);
      }
    },
    stop(signal = 'SIGTERM') {
      child.kill(signal);
      return exited;
    },
  };
}

/** Below the range from which the system hands out ports, so that no other socket is given one meanwhile. */
const PORTS = { first: 20_000, count: 12_000 };
let portsTried = randomInt(PORTS.count);

/** A loopback port that was free a moment ago, and that this process has not been given before. */
export async function freePort(): Promise<number> {
  for (let tries = 1; ; tries++) {
    const port = PORTS.first + (portsTried++ % PORTS.count);
    const server = createServer().listen(port, LOOPBACK);
    try {
      await once(server, 'listening');
      await once(server.close(), 'close');
      return port;
    } catch (error) {
      if (tries === PORTS.count) throw error;
    }
  }
}
