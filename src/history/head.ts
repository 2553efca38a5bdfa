/**
 * Where the chain has got to. A run follows the head at its start and at its end, and then is the head itself,
 * so runs side by side make one chain whatever their clocks say, and none has to list the folder.
 */
import { rm, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { dataOf } from '../data/parsed.js';
import { codeOf } from '../io/errors.js';
import { MIB, readText } from '../io/read-text.js';
import { RUN_ID, linksIn, parseJson, type Link } from './entries.js';
import { lastLink, listRuns } from './run-files.js';

export const HEAD_FILE = 'head.json';
const VERSION = 1;
const LOCK = 'head.lock';
/** A turn is one sync, so a lock that stays for this many looks was left by a process that was killed. */
const [LOOKS, LOOK_MS] = [200, 10];
/** A killed run never ends, so only this many of the latest without an end are watched. */
const MAX_OPEN = 16;

interface Head {
  readonly last: Link;
  /** Runs that had not ended, each as far as the chain covers it. */
  readonly open: readonly Link[];
}

/** Undefined if it is missing or cannot be read, as after a loss of power. The runs hold the chain without it. */
export async function readHead(folder: string): Promise<Head | undefined> {
  const data = dataOf(parseJson(await readText(join(folder, HEAD_FILE), MIB).catch(() => '')));
  const [last] = linksIn([data.last]);
  return last && data.version === VERSION ? { last, open: linksIn(data.open) } : undefined;
}

export function headLinks(head: Head | undefined): Link[] {
  return head ? [head.last, ...head.open] : [];
}

export function lostLine(witness: string, id: string): string {
  return `run ${id} no longer has a line that ${witness} saw: it was cut short or rewritten`;
}

/** `append` writes lines of `run` that hold `follows`, and resolves with the last one's hash once they are on disk. */
export async function extendChain(
  folder: string,
  { run, ends }: { run: string; ends: boolean },
  append: (follows: readonly Link[]) => Promise<string>,
): Promise<void> {
  await takeTurn(folder);
  try {
    const head = await readHead(folder);
    const watched = (head?.open ?? []).filter((link) => link.run !== run);
    const open = await Promise.all(watched.map(async (link) => (await lastLink(folder, link.run)) ?? link));
    const grown = open.filter(({ hash }, index) => hash !== watched[index]?.hash);
    const links = [...(head ? [head.last] : await newest(folder, run)), ...grown];
    const follows = new Map(links.filter((link) => link.run !== run).map((link) => [link.hash, link]));
    const last = { run, hash: await append([...follows.values()]) };
    const next = { version: VERSION, last, open: [...open, ...(ends ? [] : [last])].slice(-MAX_OPEN) };
    // In place, which needs no room. If even that fails, the next run must not follow a head from before this one.
    const file = join(folder, HEAD_FILE);
    await writeFile(file, `${JSON.stringify(next)}\n`).catch(() => rm(file).catch(() => undefined));
  } finally {
    await rm(join(folder, LOCK), { force: true }).catch(() => undefined);
  }
}

/** Without a head, the latest runs by name stand in for it. */
async function newest(folder: string, own: string): Promise<Link[]> {
  const ids = (await listRuns(folder)).filter((id) => id !== own && RUN_ID.test(id)).slice(-MAX_OPEN);
  return (await Promise.all(ids.map((id) => lastLink(folder, id)))).filter((link) => link !== undefined);
}

/** The lock never stops a run. Two that go at once fork the chain, which leaves one of them unfollowed and no more. */
async function takeTurn(folder: string): Promise<void> {
  const lock = join(folder, LOCK);
  let holder: number | undefined;
  for (let looks = 0; looks < LOOKS; looks++) {
    if ((await writeFile(lock, '', { flag: 'wx' }).catch(codeOf)) !== 'EEXIST') return;
    const since = (await stat(lock).catch(() => undefined))?.mtimeMs;
    if (since !== holder) [holder, looks] = [since, 0];
    await setTimeout(LOOK_MS);
  }
}
