/** The work of `acmsctl logs`. */
import { setMaxListeners } from 'node:events';
import { InputError } from '../../../io/errors.js';
import { FACILITIES, SEVERITIES, type LogRecord, type Severity } from '../../../model/log-records.js';
import { API_VERSION, displayName, type AcmsNode } from '../../../model/node.js';
import { LogReader } from '../../../reconcile/log-reader.js';
import type { Monitor, Unread } from '../../../reconcile/port.js';
import { structured } from '../../../report/formats/structured.js';
import { Newest, type NodeRecord } from '../../../report/logs/merge.js';
import { notesText, type NodeOutcome } from '../../../report/logs/notes.js';
import { recordData, recordStream, recordsText } from '../../../report/logs/records.js';
import { systemClock } from '../../../runtime/clock.js';
import { SECOND } from '../../../text/duration.js';
import { nearest } from '../../../text/nearest.js';
import { printable } from '../../../text/printable.js';
import type { ConnectionFlags, ManifestFlags } from '../../flags.js';
import { loadFleet, openFleet } from '../../fleet/connect.js';
import type { Terminal } from '../../terminal/terminal.js';
import { follow } from './follow.js';
import { startOf, type Since, type Viewpoint } from './since.js';

export interface Flags extends ManifestFlags, ConnectionFlags {
  readonly errors?: boolean;
  readonly since?: Since;
  readonly timeZone?: string;
  readonly severity?: Severity;
  readonly facility?: readonly string[];
  readonly tail: number;
  readonly follow?: boolean;
  readonly interval?: number;
  readonly output: 'text' | 'json' | 'yaml';
}

interface Sink {
  readonly records: (records: readonly NodeRecord[]) => void;
  readonly warn: (message: string) => void;
}

/** One node's log, from `--since` on, and filtered. */
class NodeLog {
  guessedBecause: string | undefined;
  #reader: LogReader | undefined;

  constructor(
    readonly node: AcmsNode,
    private readonly monitor: Monitor,
    private readonly flags: Flags,
    private readonly viewpoint: Viewpoint,
  ) {}

  async read({ records, warn }: Sink, signal: AbortSignal): Promise<Unread | undefined> {
    const { node, monitor, flags } = this;
    if (!this.#reader) {
      const start = await startOf(flags.since, monitor, this.viewpoint, signal);
      this.guessedBecause = start.guessedBecause;
      this.#reader = new LogReader(monitor, flags.errors ? 'errors' : 'manager', start.time);
    }
    const wanted = (all: readonly LogRecord[]): void =>
      records(all.filter((record) => isWanted(record, flags)).map((record) => ({ node, record })));
    const unread = await this.#reader.read({ records: wanted, warn }, signal);
    // A node that was down could not tell its time either, so it is asked again.
    if (unread && !this.#reader.hasBegun) this.#reader = this.guessedBecause = undefined;
    return unread;
  }
}

/** A record that names no severity may be of any. */
function isWanted({ severity = 'fatal', facility = '' }: LogRecord, flags: Flags): boolean {
  const severe = SEVERITIES.indexOf(severity) >= SEVERITIES.indexOf(flags.severity ?? 'info');
  return severe && (flags.facility?.includes(facility) ?? true);
}

export async function run(flags: Flags, terminal: Terminal): Promise<void> {
  checkFlags(flags);
  const { nodes } = await loadFleet(flags, terminal, { sparesUnpinned: true });
  const contacted = nodes.filter(({ spec }) => !spec.suspend);
  const open = await openFleet(flags, terminal, { endless: flags.follow });
  if (flags.follow && contacted.length > open.concurrency) {
    throw new InputError(
      `--follow keeps a connection to each of ${contacted.length} nodes, and --concurrency and ulimit -n allow ${open.concurrency}; choose fewer with -l or --node`,
    );
  }
  const viewpoint = { asked: systemClock.now(), now: () => systemClock.now(), timeZone: flags.timeZone };
  const newest = new Newest(flags.tail);
  try {
    const first = await open.each(contacted, 'Reading', async (node, session) => {
      if (flags.follow) open.sessions.hold(node);
      const log = new NodeLog(node, session.monitor(), flags, viewpoint);
      const warnings = new Set<string>();
      const unread = await log.read(
        { records: (some) => newest.add(some), warn: (text) => warnings.add(text) },
        open.signal,
      );
      return { log, node, unread, warnings: [...warnings], guessedBecause: log.guessedBecause };
    });
    const records = newest.take();
    const nodeWidth = contacted.reduce((most, node) => Math.max(most, displayName(node).length), 0);
    const print = (some: readonly NodeRecord[]): void =>
      terminal.out(
        flags.output === 'text'
          ? recordsText(some, nodeWidth, terminal.colors)
          : recordStream(some, flags.output),
      );
    if (flags.follow || flags.output === 'text') print(records);
    else terminal.out(structured(listOf(records, first, newest.leftOut), flags.output));
    const skipped = nodes.filter(({ spec }) => spec.suspend);
    terminal.err(
      notesText({ ...flags, nodes: first, skipped, shown: records.length, leftOut: newest.leftOut }),
    );

    const signal = flags.follow ? untilNobodyReads(open.signal) : undefined;
    const last = await Promise.all(
      first.map(async ({ log, unread }) => {
        if (!signal) return unread;
        const say = (text: string): void => terminal.err(printable(`${displayName(log.node)}: ${text}`));
        const read = (): Promise<Unread | undefined> => log.read({ records: print, warn: say }, signal);
        return follow({ read, say, unread }, flags.interval ?? 2 * SECOND, systemClock, signal);
      }),
    );
    terminal.exit(last.some(Boolean) ? 1 : 0);
  } finally {
    await open.sessions.closeAll();
  }
}

function checkFlags({ errors, facility = [], follow: following, interval, since, timeZone }: Flags): void {
  if (interval !== undefined && !following) throw new InputError('--interval needs --follow');
  if (timeZone !== undefined && (since === undefined || 'time' in since))
    throw new InputError("--time-zone needs a --since such as 1h; the records' times are never converted");
  // Any product's messages can reach the error log.
  const unknown = errors ? undefined : facility.find((name) => !FACILITIES.includes(name));
  if (unknown === undefined) return;
  const meant = nearest(unknown, FACILITIES);
  const advice = meant === undefined ? `use ${FACILITIES.join(', ')}` : `did you mean ${meant}?`;
  throw new InputError(`the Remote Manager's log has no facility "${unknown}"; ${advice}`);
}

function listOf(records: readonly NodeRecord[], nodes: readonly NodeOutcome[], leftOut: number): object {
  return {
    apiVersion: API_VERSION,
    kind: 'AcmsLogRecordList',
    items: records.map(recordData),
    leftOut,
    unread: nodes.flatMap(({ node, unread }) =>
      unread ? { node: node.name, namespace: node.namespace, reason: unread.reason } : [],
    ),
  };
}

/** Also aborts once standard output is closed, as by `head`. */
function untilNobodyReads(interrupted: AbortSignal): AbortSignal {
  const gone = new AbortController();
  const signal = AbortSignal.any([interrupted, gone.signal]);
  const stop = (): void => gone.abort();
  setMaxListeners(0, signal);
  process.stdout.once('error', stop);
  signal.addEventListener('abort', () => process.stdout.off('error', stop));
  return signal;
}
