/** What a node sent during its examination, kept for a bug report. */
import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { formatStatus } from '../dcl/messages.js';
import type { Exchange } from '../dcl/shell.js';
import { InputError, messageOf } from '../io/errors.js';
import type { Named } from '../model/node.js';
import type { Callable } from '../oncrpc/index.js';
import { printable } from '../text/printable.js';

/** Its methods are passed around as callbacks. */
export class Transcript {
  readonly #replies: string[] = [];
  readonly #screens: string[] = [];

  /** With `keep` off, nothing is held in memory. */
  constructor(private readonly keep: boolean) {}

  readonly rpc = (
    direction: 'call' | 'reply',
    { name, version, number }: Callable,
    message: Buffer,
  ): void => {
    if (!this.keep) return;
    if (direction === 'call') this.#replies.push(`# ${name}: version ${version}, procedure ${number}\n`);
    else
      this.#replies.push(
        `${message
          .toString('hex')
          .replace(/.{8}/g, '$& ')
          .replace(/(.{71}) /g, '$1\n')}\n`,
      );
  };

  /** The shell has already hidden every secret. */
  readonly ssh = ({ command, output, status }: Exchange): void => {
    if (!this.keep) return;
    const ending = status === undefined ? 'did not finish' : `status ${formatStatus(status)}`;
    const lines = [`$ ${command}`, ...output.replace(/\n$/, '').split('\n'), `$ ! ${ending}`];
    this.#screens.push(`${lines.map(printable).join('\n')}\n`);
  };

  get files(): Record<string, string> {
    return { 'rpc.txt': this.#replies.join(''), 'ssh.txt': this.#screens.join('') };
  }
}

/** Only its owner may read the folder: it holds no secret, but it does hold a site's settings. */
export async function makeCaptureFolder(folder: string): Promise<void> {
  await mkdir(folder, { recursive: true, mode: 0o700 }).catch((error: unknown) => {
    throw new InputError(`--capture ${folder}: cannot be made: ${messageOf(error)}`);
  });
}

export async function saveCapture(
  root: string,
  { namespace, name }: Named,
  files: Record<string, string>,
): Promise<void> {
  const folder = join(root, namespace, name);
  await makeCaptureFolder(folder);
  for (const [file, text] of Object.entries(files)) {
    await writeFile(join(folder, file), text, { mode: 0o600 }).catch((error: unknown) => {
      throw new InputError(`${join(folder, file)}: cannot be written: ${messageOf(error)}`);
    });
  }
}
