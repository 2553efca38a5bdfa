/** Vitest's global setup: bundles the current source once, for every test that runs the CLI. */
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { bundle } from '../../scripts/bundle.js';

export async function setup({ config, provide }) {
  mkdirSync(join(config.root, '.cache'), { recursive: true });
  const folder = mkdtempSync(join(config.root, '.cache', 'cli-'));
  provide('cli', await bundle(join(folder, 'dist')));
  return () => rmSync(folder, { recursive: true, force: true });
}
