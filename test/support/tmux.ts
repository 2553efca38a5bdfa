/** A real terminal of a given size, in a tmux server of its own, with `acmsctl` on the path. */
import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { onTestFinished, vi } from 'vitest';
import { CLI, scratch } from './cli.js';

export async function openTerminal(shell: string, { columns = 80, cwd, env = {} }) {
  const home = scratch();
  writeFileSync(join(home, 'acmsctl'), `#!/bin/sh\nexec '${process.execPath}' '${CLI}' "$@"\n`, {
    mode: 0o755,
  });
  const options = { cwd, env: { PATH: `${home}:${process.env.PATH}`, HOME: home, LANG: 'C.UTF-8', ...env } };
  const tmux = async (...args) =>
    (await promisify(execFile)('tmux', ['-S', join(home, 'socket'), '-f', '/dev/null', ...args], options))
      .stdout;
  // As several words, the command is started directly, with no login shell to reset the path.
  await tmux('new-session', '-d', '-x', String(columns), '-y', '600', 'env', ...shell.split(' '));
  onTestFinished(() => tmux('kill-server'));
  /** A line that the terminal had to break is joined again, so it shows as too long. */
  const screen = async () => (await tmux('capture-pane', '-p', '-J')).replace(/ +$/gm, '').trimEnd();
  const until = (pattern: RegExp) =>
    vi.waitFor(
      async () => {
        const text = await screen();
        if (!pattern.test(text)) throw new Error(`The screen does not show ${pattern}:\n${text}`);
        return text;
      },
      { timeout: 30_000, interval: 100 },
    );
  const type = (text: string) => tmux('send-keys', '-l', '--', text);
  let typed = 0;
  return {
    type,
    until,
    /** What the command printed. */
    async run(command: string) {
      const mark = `end${++typed}`;
      await type(`clear; ${command}; printf '%s.\\n' ${mark}\r`);
      return (await until(new RegExp(`^${mark}\\.$`, 'm'))).split(`${mark}.`)[0].trimEnd();
    },
  };
}
