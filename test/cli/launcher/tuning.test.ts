import { spawnSync } from 'node:child_process';
import { expect, it } from 'vitest';

const MODULE = new URL('../../../src/cli/launcher/tuning.ts', import.meta.url).href;

it('tunes V8 for a large fleet only with flags that it knows', () => {
  const script = `import(${JSON.stringify(MODULE)}).then(({ tuneForFleet }) => tuneForFleet(1000))`;
  const outcome = spawnSync(process.execPath, ['--import=tsx', '--no-warnings', '--eval', script], {
    encoding: 'utf8',
  });
  expect(outcome).toMatchObject({ status: 0, stdout: '', stderr: '' });
});
