import { InvalidArgumentError, type Command } from 'commander';
import { SEVERITIES, type Severity } from '../../../model/log-records.js';
import { canonicalTime } from '../../../model/times.js';
import { DAY, millisecondsOf, SECOND } from '../../../text/duration.js';
import { duration, outputOption, wholeNumber, withConnection, withManifests } from '../../flags.js';
import type { Terminal } from '../../terminal/terminal.js';
import type { Flags } from './run.js';
import type { Since } from './since.js';

/** The most records that are held for merging. */
export const MAX_TAIL = 200_000;

export function define(program: Command, terminal: Terminal): void {
  withConnection(withManifests(program.command('logs')))
    .summary("show the nodes' logs, merged")
    .description(
      "Show the Remote Manager's log, merged over the nodes by time. Times are the nodes' local times. " +
        "Exits with 1 if a node's log could not be read to its end.",
    )
    .option('--errors', "the error log instead: what ACMS's processes have reported")
    .option(
      '--since <when>',
      'only records from this long ago, such as 1h, or from this local time of the node, such as "2027-01-05 09:00"',
      since,
    )
    .option(
      '--time-zone <zone>',
      "the nodes' zone, for --since 1h; by default a node with SSH is asked the time, and any other is taken to be in this machine's zone",
      timeZone,
    )
    .option('--severity <least>', `only records this severe or worse: ${SEVERITIES.join(', ')}`, severity)
    .option(
      '--facility <names>',
      'only these facilities, separated by commas, such as rpc,sec; repeatable',
      facilities,
    )
    .option('--tail <n>', 'at most this many of the past records, the newest of all nodes', tail, 10_000)
    .option('--follow', 'go on printing new records, until Ctrl-C')
    .option(
      '--interval <duration>',
      'with --follow: the wait between two looks at a node; 2s unless given',
      interval,
    )
    .addOption(outputOption(['text', 'json', 'yaml']))
    .action(async (flags: Flags) => (await import('./run.js')).run(flags, terminal));
}

function since(text: string): Since {
  const [agoMs, time] = [millisecondsOf(text), canonicalTime(text)];
  if (agoMs !== undefined && agoMs <= 10_000 * DAY) return { agoMs };
  if (time !== undefined) return { time };
  throw new InvalidArgumentError(
    'Use a duration such as 30m or 7d, or a date and time with no zone, such as "2027-01-05 09:00" or 5-JAN-2027:09:00.',
  );
}

function timeZone(text: string): string {
  try {
    return new Intl.DateTimeFormat('en', { timeZone: text }).resolvedOptions().timeZone;
  } catch {
    throw new InvalidArgumentError('Use the name of a zone, such as Europe/Oslo or UTC.');
  }
}

/** Also as OpenVMS spells it, in full or by its letter. */
function severity(text: string): Severity {
  const typed = text.toLowerCase();
  const index = ['informational', 'warning', 'error', 'fatal'].findIndex((word) => word.startsWith(typed));
  const word = typed === '' ? undefined : SEVERITIES[index];
  if (word === undefined)
    throw new InvalidArgumentError(`Use one of ${SEVERITIES.join(', ')}; each includes those after it.`);
  return word;
}

function facilities(text: string, earlier: readonly string[] = []): string[] {
  const names = text.split(',').map((name) => name.trim().toLowerCase());
  if (names.every((name) => /^[\w$]+$/.test(name))) return [...earlier, ...names];
  throw new InvalidArgumentError('Use names separated by commas, such as rpc,sec.');
}

function tail(text: string): number {
  const records = wholeNumber(text);
  if (records > MAX_TAIL) throw new InvalidArgumentError(`Use at most ${MAX_TAIL}.`);
  return records;
}

function interval(text: string): number {
  const milliseconds = duration(text);
  if (milliseconds < SECOND / 10)
    throw new InvalidArgumentError('Use 100ms or more: a manager serves one call at a time.');
  return milliseconds;
}
