/** Keeps the history in a file. One that we cannot read is never written over. */
import { mkdir, stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { InputError, codeOf, messageOf } from '../../io/errors.js';
import { readText } from '../../io/read-text.js';
import { replaceFile } from '../../io/replace-file.js';
import type { Clock } from '../../runtime/clock.js';
import { MINUTE, SECOND } from '../../text/duration.js';
import { MAX_HISTORY_BYTES, historyText, parseHistory, type Stored } from './format.js';

/** The least time between two saves, and the most. */
const SOON_MS = 5 * SECOND;
const AT_LAST_MS = MINUTE;

const EMPTY: Stored = { trend: [], nodes: [], counters: {} };

export class HistoryFile {
  private saved = { revision: 0, at: -Infinity };

  private constructor(
    /** Left out if the file must not be written. */
    private readonly file: string | undefined,
    private readonly clock: Clock,
    /** Why the history will not outlive the process. */
    public problem?: string,
  ) {}

  /** A bad file is no reason not to audit, so it only sets `problem`. */
  static async open(file: string, clock: Clock): Promise<[HistoryFile, Stored]> {
    try {
      const text = (await exists(file)) ? await readText(file, MAX_HISTORY_BYTES) : '';
      return [new HistoryFile(file, clock), text === '' ? EMPTY : parseHistory(text, file)];
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const advice = 'It is left as it is. Move it away or name another with --history, and start again';
      return [new HistoryFile(undefined, clock, `${error.message}. ${advice}.`), EMPTY];
    }
  }

  isDue(revision: number): boolean {
    return this.clock.elapsed() - this.saved.at >= (revision === this.saved.revision ? AT_LAST_MS : SOON_MS);
  }

  async save(stored: Stored, revision: number): Promise<void> {
    this.saved = { revision, at: this.clock.elapsed() };
    if (this.file === undefined) return;
    try {
      // If the folder cannot be made, the write says so.
      await mkdir(dirname(this.file), { recursive: true }).catch(() => undefined);
      await replaceFile(this.file, historyText(stored), 'the history');
      this.problem = undefined;
    } catch (error) {
      this.problem = messageOf(error);
    }
  }
}

function exists(file: string): Promise<boolean> {
  return stat(file).then(
    () => true,
    (error: unknown) => codeOf(error) !== 'ENOENT',
  );
}
