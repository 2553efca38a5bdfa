/** Flags that several commands share. */
import { InvalidArgumentError, Option, type Command } from 'commander';
import { messageOf } from '../io/errors.js';
import type { ListenAddress } from '../io/listen-address.js';
import { MANIFEST_LIMITS } from '../manifests/limits.js';
import type { Amount } from '../model/config.js';
import { parseSelector, type Selector } from '../model/selector.js';
import { DEFAULT_CONCURRENCY, DEFAULT_MAX_DELETES, DEFAULT_TIMEOUT_MS } from '../reconcile/fleet/defaults.js';
import { DAY, millisecondsOf } from '../text/duration.js';
import { withDefaults } from './manifests/defaults.js';

export interface NodeFlags {
  readonly selector?: Selector;
  readonly node?: readonly string[];
}

export interface ManifestFlags extends NodeFlags {
  readonly filename?: readonly string[];
  readonly kustomize?: readonly string[];
}

export interface ConnectionFlags {
  readonly idl?: string;
  readonly aliases?: string;
  readonly secrets?: string;
  readonly concurrency: number;
  /** In milliseconds. */
  readonly timeout: number;
  readonly verbose?: boolean;
}

export interface JournalFlags {
  readonly journal?: string;
}

export interface WritingFlags extends JournalFlags, WindowFlags {
  readonly yes?: boolean;
  readonly undo: boolean;
  readonly maxDeletes: number;
  readonly canary?: Amount | Selector;
  readonly batchSize?: Amount;
  readonly maxFailures?: Amount;
  readonly output: 'text' | 'json' | 'yaml';
}

export interface WindowFlags {
  /** The reason. */
  readonly ignoreWindows?: string;
}

export interface TodayFlags {
  /** False with `--no-manifests`. */
  readonly manifests: boolean;
}

export function repeated(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, value];
}

export function wholeNumber(text: string): number {
  if (!/^\d{1,9}$/.test(text)) throw new InvalidArgumentError('Use a whole number.');
  return Number(text);
}

export function positiveNumber(text: string): number {
  if (!/^0*[1-9]\d{0,8}$/.test(text)) throw new InvalidArgumentError('Use a whole number from 1 up.');
  return Number(text);
}

/** `-` is standard input wherever a file is read, so a file of that name could not be read back. */
export function planFile(text: string): string {
  if (text === '-' || text === '')
    throw new InvalidArgumentError('Name a file. To print the plan, use -o json.');
  return text;
}

/** A forgotten reason must not swallow the next flag, such as `--dry-run`. */
export function reasonText(text: string): string {
  const reason = text.trim();
  if (reason === '' || reason.length > MANIFEST_LIMITS.reasonLength || /^--?[a-z]/i.test(reason))
    throw new InvalidArgumentError(
      `Say why, in up to ${MANIFEST_LIMITS.reasonLength} characters, such as "INC-4711".`,
    );
  return reason;
}

/** To milliseconds. A bare number is refused, since it could mean either unit. */
export function duration(text: string): number {
  const milliseconds = millisecondsOf(text) ?? 0;
  if (milliseconds >= 1 && milliseconds <= DAY) return milliseconds;
  throw new InvalidArgumentError('Use a duration with its unit, from 1ms to 24h, such as 500ms, 5s or 2m.');
}

export function durationOption(flag: string, help: string, fallback: string): Option {
  return new Option(`${flag} <duration>`, help).argParser(duration).default(duration(fallback), fallback);
}

export function listenAddress(text: string): ListenAddress {
  const [, bracketed, plain, port] = /^(?:\[([^\]]+)\]|([^:]*)):(\d{1,5})$/.exec(text) ?? [];
  if (Number(port) <= 65_535) return { host: bracketed ?? (plain || undefined), port: Number(port) };
  throw new InvalidArgumentError('Use [HOST]:PORT, such as :8080, 127.0.0.1:8080 or [::1]:8080.');
}

function labelSelector(text: string): Selector {
  try {
    return parseSelector(text);
  } catch (error) {
    throw new InvalidArgumentError(`${messageOf(error)}.`);
  }
}

function amount(text: string): Amount {
  if (/^(100|\d\d?)%$/.test(text)) return text;
  if (/^\d{1,9}$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Use a number of nodes, or a percentage such as 10%.');
}

export function outputOption(formats: readonly string[]): Option {
  return new Option('-o, --output <format>', 'how to print the result').choices(formats).default(formats[0]);
}

export function withSelector(command: Command): Command {
  return command.option(
    '-l, --selector <selector>',
    'only the nodes with these labels, such as env=prod',
    (text: string, earlier: Selector | undefined) => [...(earlier ?? []), ...labelSelector(text)],
  );
}

/** `-l` and `--node`. */
function withNodes(command: Command): Command {
  const help = 'only this node, as NAME or NAMESPACE/NAME; repeatable';
  return withSelector(command).option('--node <name>', help, repeated);
}

export function withManifests(command: Command): Command {
  const help = 'manifests: a file, a folder read recursively, or - for standard input; repeatable';
  withDefaults(command)
    .option('-f, --filename <path>', help, repeated)
    .option('-k, --kustomize <dir>', 'manifests as kubectl or kustomize builds them; repeatable', repeated);
  return withNodes(command);
}

/** How nodes are spoken to, whichever front end does it. */
export function withProtocol(command: Command): Command {
  const option = (flags: string, help: string): Option => new Option(flags, help);
  return command
    .addOption(
      option('--idl <file>', "the site's ACMSMGMT_RPC.X; the bundled one fits only the simulator").env(
        'ACMSCTL_IDL',
      ),
    )
    .addOption(
      option('--aliases <file>', "maps our names to the IDL's, where they differ").env('ACMSCTL_ALIASES'),
    )
    .addOption(
      option('--timeout <duration>', 'how long one call or command may take')
        .argParser(duration)
        .default(DEFAULT_TIMEOUT_MS, `${DEFAULT_TIMEOUT_MS / 1000}s`),
    );
}

export function withConnection(command: Command): Command {
  return withProtocol(withDefaults(command))
    .addOption(
      new Option('--secrets <dir>', 'SSH credentials, as DIR/<secret name>/<key>').env('ACMSCTL_SECRETS'),
    )
    .option(
      '--concurrency <n>',
      'the most nodes that are worked on at once',
      positiveNumber,
      DEFAULT_CONCURRENCY,
    )
    .option('-v, --verbose', 'log each call and command to standard error');
}

export function withMaxDeletes(command: Command): Command {
  const help = 'refuse a node that needs more deletions than this; each layer counts';
  return command.option('--max-deletes <n>', help, wholeNumber, DEFAULT_MAX_DELETES);
}

export function withJournal(command: Command): Command {
  const help =
    'the folder of the journal; by default acmsctl/journal under $XDG_STATE_HOME or ~/.local/state';
  return withDefaults(command).addOption(new Option('--journal <dir>', help).env('ACMSCTL_JOURNAL'));
}

export function withIgnoreWindows(command: Command): Command {
  const help = "go ahead outside the configs' windows, and journal why; waivers and suspend still hold";
  return command.option('--ignore-windows <reason>', help, reasonText);
}

export function withWriting(command: Command): Command {
  return withJournal(withMaxDeletes(command))
    .option('-y, --yes', 'do not ask; required where there is no terminal')
    .option('--no-undo', "when a write fails, leave the node's earlier writes in place")
    .option(
      '--canary <nodes>',
      "these go first, and any failure among them halts the rest: a number, a percentage or a label selector; a config's own canaries and waves still hold",
      (text: string) => (/^-?[\d.]+%?$/.test(text) ? amount(text) : labelSelector(text)),
    )
    .option('--batch-size <nodes>', 'how many nodes each later wave holds: a number or a percentage', amount)
    .option(
      '--max-failures <nodes>',
      'halt when more nodes than this have failed; 0 in a rollout unless given',
      amount,
    )
    .addOption(outputOption(['text', 'json', 'yaml']));
}
