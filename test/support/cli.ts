/** Runs the real, bundled CLI as a child process. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { inject, onTestFinished } from 'vitest';

export const ROOT = join(import.meta.dirname, '..', '..');

export const CLI = inject('cli');

/** A folder that is removed after the current test. */
export function scratch() {
  const path = mkdtempSync(join(tmpdir(), 'acms-test-'));
  onTestFinished(() => rmSync(path, { recursive: true, force: true }));
  return path;
}

/** The child sees none of the user's agent, journal or colour settings. */
export async function spawnCli(args, { env = {}, cwd = ROOT, nodeOptions = [] } = {}) {
  return spawn(process.execPath, [...nodeOptions, CLI, ...args], {
    cwd,
    env: { PATH: process.env.PATH, HOME: dirname(CLI), ...env },
  });
}

export async function acmsctl(args, { input = '', ...options } = {}) {
  const child = await spawnCli(args, options);
  let [stdout, stderr] = ['', ''];
  child.stdout.setEncoding('utf8').on('data', (text) => (stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (stderr += text));
  child.stdin.on('error', () => undefined).end(input);
  const [status] = await once(child, 'close');
  return { status, stdout, stderr };
}
