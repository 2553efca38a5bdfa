import { measureCommand } from '../command.js';
import { within } from '../figure.js';
import { sideBySide } from '../sampling.js';
import type { Scenario } from '../workspace.js';

export const validate: Scenario = async (workspace) => {
  const command = [process.execPath, workspace.cli, 'validate', '-f', 'examples'];
  const [ours, node] = await sideBySide(
    21,
    () => measureCommand(workspace, command, (output) => output.startsWith('Valid:')),
    () => measureCommand(workspace, [process.execPath, '-e', '0'], (output) => output === ''),
  );
  return [within('validate on the examples, against node -e 0', ours, node, 5)];
};
