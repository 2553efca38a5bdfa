import { userInfo } from 'node:os';
import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { stateFolder } from '../../src/cli/state-folder.js';

it('an empty HOME does not put the journal in the working folder', () => {
  vi.stubEnv('XDG_STATE_HOME', '');
  vi.stubEnv('HOME', '');
  onTestFinished(() => void vi.unstubAllEnvs());
  expect(stateFolder('journal')).toBe(join(userInfo().homedir, '.local/state/acmsctl/journal'));
});
