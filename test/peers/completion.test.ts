/** The Tab key in real shells. */
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { scratch } from '../support/cli.js';
import { openTerminal } from '../support/tmux.js';

const NODE =
  'apiVersion: acmsoperator.io/v1alpha1\nkind: AcmsNode\nmetadata: {name: orders1}\nspec: {host: 127.0.0.1}\n';

const LINES = [
  ['acmsctl dri', 'acmsctl drift'],
  ['acmsctl drift --stri', 'acmsctl drift --strict'],
  ['acmsctl drift -o ht', 'acmsctl drift -o html'],
  ['acmsctl drift --output=ju', 'acmsctl drift --output=junit'],
  ['acmsctl plan -f fle', 'acmsctl plan -f fleet/'],
  ['acmsctl plan --filename=fle', 'acmsctl plan --filename=fleet/'],
  ['acmsctl sim rest', 'acmsctl sim restart'],
  ['acmsctl describe total_e', 'acmsctl describe total_entity_slots'],
  ['acmsctl get -f fleet --node ord', 'acmsctl get -f fleet --node orders1'],
  ['acmsctl compare ord', 'acmsctl compare orders1'],
  ['acmsctl get --where "$(touch ran)" errorF', 'acmsctl get --where "$(touch ran)" errorFilters'],
];

it.each([
  ['bash --norc', 'eval "$(acmsctl completion bash)"'],
  ['zsh -f', 'autoload compinit; compinit -u; eval "$(acmsctl completion zsh)"'],
  ['fish --no-config', 'set fish_autosuggestion_enabled 0; acmsctl completion fish | source'],
])(
  '%s completes commands, flags, choices, files, settings and nodes, and runs nothing',
  { timeout: 120_000 },
  async (shell, setUp) => {
    const cwd = scratch();
    mkdirSync(join(cwd, 'fleet'));
    writeFileSync(join(cwd, 'fleet/nodes.yaml'), NODE);
    writeFileSync(join(cwd, '.acmsctl.yaml'), 'filename: fleet\n');
    const terminal = await openTerminal(shell, { cwd, columns: 200 });
    await terminal.run(setUp);
    for (const [typed, completed] of LINES) {
      await terminal.type(`\x15${typed}\t`);
      await terminal.until(new RegExp(`${completed.replace(/[$()]/g, '\\$&')}$`, 'm'));
    }
    expect(existsSync(join(cwd, 'ran'))).toBe(false);
  },
);
