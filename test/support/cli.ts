/** Runs the real, bundled CLI as a child process. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, onTestFinished } from 'vitest';
import { bundle } from '../../scripts/bundle.js';

export const ROOT = join(import.meta.dirname, '..', '..');

let folder;
let built;

afterAll(() => folder && rmSync(folder, { recursive: true, force: true }));

/** Bundles the current source once for each test file. */
export function cliPath(): Promise<string> {
  mkdirSync(join(ROOT, '.cache'), { recursive: true });
  folder ??= mkdtempSync(join(ROOT, '.cache', 'cli-'));
  return (built ??= bundle(join(folder, 'dist')));
}

/** A folder that is removed after the current test. */
export function scratch() {
  const path = mkdtempSync(join(tmpdir(), 'acms-test-'));
  onTestFinished(() => rmSync(path, { recursive: true, force: true }));
  return path;
}

/** The child sees none of the user's agent, journal or colour settings. */
export async function spawnCli(args, { env = {}, cwd = ROOT, nodeOptions = [] } = {}) {
  const program = await cliPath();
  return spawn(process.execPath, [...nodeOptions, program, ...args], {
    cwd,
    env: { PATH: process.env.PATH, HOME: folder, ...env },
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
