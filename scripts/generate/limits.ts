/** docs/limits.md, from the constants that hold each limit. */
import { MAX_TAIL } from '../../src/cli/commands/logs/command.js';
import { MAX_LOG_BYTES } from '../../src/cli/commands/render/saved-logs.js';
import { MAX_PIPED_COMMAND } from '../../src/dcl/pipe-line.js';
import { MAX_COMMAND_LENGTH, MAX_TOKEN_LENGTH } from '../../src/dcl/quote.js';
import { MAX_OUTPUT } from '../../src/dcl/terminal.js';
import { MAX_ALIAS_FILE_BYTES } from '../../src/drivers/rpc/protocol.js';
import { MAX_SLOTS } from '../../src/drivers/rpc/reading.js';
import { MAX_LINE_LENGTH } from '../../src/drivers/utilities/screens/lines.js';
import { MAX_STRETCHES } from '../../src/history/dropped.js';
import { MAX_RUN_BYTES, RUNS_RECALLED } from '../../src/history/reader.js';
import { MAX_PLAN_BYTES } from '../../src/history/saved-plan.js';
import { MAX_FILE_BYTES } from '../../src/importer/files/index.js';
import { HOSTS_LIMITS } from '../../src/importer/site/hosts-table.js';
import { MIB } from '../../src/io/read-text.js';
import { MANIFEST_LIMITS } from '../../src/manifests/limits.js';
import { MAX_IDL_SIZE, MAX_IDL_TOKENS } from '../../src/oncrpc/idl/preprocess.js';
import { MAX_FIXED_BYTES } from '../../src/oncrpc/idl/resolve.js';
import { MAX_IDL_NESTING } from '../../src/oncrpc/idl/tokens.js';
import { MAX_RECORD_BYTES } from '../../src/oncrpc/records.js';
import { MAX_VALUE_DEPTH } from '../../src/oncrpc/xdr/compile.js';
import { MAX_RUN_MS } from '../../src/operator/journal.js';
import { MAX_KUBECONFIG_BYTES } from '../../src/operator/kube/current-context.js';
import { PLUGIN_TIMEOUT_MS } from '../../src/operator/kube/exec-plugin.js';
import { SECRETS_PER_POLL, SECRET_POLL_MS } from '../../src/operator/logins/secrets.js';
import { MAX_UNANSWERED } from '../../src/operator/logins/trials.js';
import { FLAPPING_REPAIRS, QUIET_INTERVALS } from '../../src/operator/nodes/flapping.js';
import { RELABEL_LIMITS } from '../../src/operator/nodes/holds.js';
import { MAX_COMPRESSED_BYTES } from '../../src/operator/resources/completed-spec.js';
import { MAX_RECORDS_READ } from '../../src/reconcile/log-reader.js';
import { MAX_REPORT_BYTES, MAX_YAML_REPORT_BYTES } from '../../src/report/drift/saved.js';
import { MAX_LATE_REPORTS } from '../../src/report/drift/watermark.js';
import { MAX_CONDITION_LENGTH } from '../../src/report/tables/condition.js';
import { PASS_BURST, PASS_SPACING_MS } from '../../src/runtime/rate-floor.js';
import { MAX_HISTORY_BYTES } from '../../src/serve/history/format.js';
import { HISTORY_LIMITS } from '../../src/serve/history/history.js';
import { TREND_LIMITS } from '../../src/serve/history/trend.js';
import { MAX_CONNECTIONS } from '../../src/serve/listener.js';
import { SECOND, durationText as time } from '../../src/text/duration.js';
import { HINTS_PER_SECOND, HINT_GAP_MS } from '../../src/traps/hints.js';
import { TRAP_LIMITS } from '../../src/traps/listener.js';
import { page, table } from './markdown.js';

const size = (bytes: number): string => (bytes < MIB ? `${bytes / 1024} KiB` : `${bytes / MIB} MiB`);
const many = (amount: number, what: string): string => `${amount.toLocaleString('en')} ${what}`;

export function files(): Record<string, string> {
  const manifest = MANIFEST_LIMITS;
  return {
    'docs/limits.md': page([
      '# Limits',
      '## Your files',
      'Past one of these, the command stops with an error that names the limit, before it contacts a node.',
      table(
        ['What', 'Limit'],
        [
          ['A manifest file', size(manifest.fileBytes)],
          [
            'All manifests of a run',
            `${size(manifest.totalBytes)}, and ${many(manifest.files, 'files')} in a folder`,
          ],
          [
            'A YAML document, of which a `kind: List` is one',
            `${many(manifest.values, 'values')} with aliases expanded, ${many(manifest.aliases, 'aliases')}, and ${many(manifest.depth, 'levels')} of nesting`,
          ],
          ['Files and folders of any name under one `-f` folder', many(manifest.entries, 'names')],
          [
            '`.acmsctl.yaml`, or one `.acmsignore`',
            `${size(manifest.settingsBytes)}, and ${many(manifest.patterns, 'patterns')}`,
          ],
          ['Building one `-k` folder', time(manifest.buildSeconds * SECOND)],
          [
            'The hosts file of `init`',
            `${size(HOSTS_LIMITS.fileBytes)}, ${many(HOSTS_LIMITS.hosts, 'hosts')} and ${many(HOSTS_LIMITS.columns, 'columns')}`,
          ],
          ['A condition of `get --where`', many(MAX_CONDITION_LENGTH, 'characters')],
          [
            'A kubeconfig',
            `${size(MAX_KUBECONFIG_BYTES)}, and ${time(PLUGIN_TIMEOUT_MS)} for its credential plugin`,
          ],
          [
            'The reason for a waiver, a window or `--ignore-windows`',
            many(manifest.reasonLength, 'characters'),
          ],
          ['A table in one config, or the settings of one waiver', many(manifest.rows, 'rows')],
          ['Errors reported at once', `about ${manifest.errors}`],
          [
            'An IDL, with its includes',
            `${size(MAX_IDL_SIZE)}, ${many(MAX_IDL_TOKENS, 'tokens')} with macros expanded, and ${many(MAX_IDL_NESTING, 'levels')} of nesting`,
          ],
          ['A type of fixed size in an IDL', size(MAX_FIXED_BYTES)],
          ['The alias file', size(MAX_ALIAS_FILE_BYTES)],
          ['A file for `import --from`', size(MAX_FILE_BYTES)],
          ['A log for `render --from`', size(MAX_LOG_BYTES)],
          [
            'A saved report',
            `${size(MAX_REPORT_BYTES)} of JSON, or ${size(MAX_YAML_REPORT_BYTES)} of YAML with no aliases`,
          ],
          ['A saved plan', size(MAX_PLAN_BYTES)],
          ['One run in the journal, when it is read', size(MAX_RUN_BYTES)],
        ],
      ),
      `A file of another name than a manifest's is searched for one in its first ${size(manifest.sniffBytes)}.`,
      `A failed soak or restart is remembered for as long as it is among the journal's last ${many(RUNS_RECALLED, 'runs')}.`,
      '## What a node sends',
      'Past one of these, the table is `Unread`, or the outcome of the write is settled by a new read.',
      table(
        ['What', 'Limit'],
        [
          [
            'An RPC message',
            `${size(MAX_RECORD_BYTES)}, and ${many(MAX_VALUE_DEPTH, 'levels')} of nesting; a linked list is one level`,
          ],
          ['The collection table', many(MAX_SLOTS, 'slots')],
          [
            'The output of an SSH login, or of one command',
            `${size(MAX_OUTPUT)}; a site's restart procedure goes on, and loses the middle of its output`,
          ],
          ['A line of a screen', many(MAX_LINE_LENGTH, 'characters')],
        ],
      ),
      `\`logs\` reads at most ${many(MAX_RECORDS_READ, 'records')} of a node, and names the node if there are more. \`--tail\` takes at most ${many(MAX_TAIL, 'records')}.`,
      '## What we send',
      `A node gets at most one RPC and one SSH connection, with one call or command at a time on each, and so loses one of its \`max_logins\` to a run. ` +
        `\`--concurrency\` is lowered where the process's limit on open files needs it. ` +
        `A DCL token holds ${many(MAX_TOKEN_LENGTH, 'characters')} and a command ${many(MAX_COMMAND_LENGTH, 'characters')}; a write that would pass them is refused when it is planned. ` +
        `A write whose command is longer than ${many(MAX_PIPED_COMMAND, 'characters')} is split where it can be. ` +
        "The bounds on the operator's reports and events are in [The operator](operator.md).",
      ...longRunning(),
    ]),
  };
}

function longRunning(): string[] {
  return [
    '## The operator and serve',
    table(
      ['What', 'Limit'],
      [
        [
          'Passes over one node, by one process',
          `${PASS_BURST} in a row, then one every ${time(PASS_SPACING_MS)}, or as often as \`--resync\` or \`--retry-delay\` if that is shorter`,
        ],
        ['Secrets that are looked at for failing nodes', `${SECRETS_PER_POLL} every ${time(SECRET_POLL_MS)}`],
        ['Hang-ups on a password before it counts as refused', String(MAX_UNANSWERED)],
        [
          'Nodes that are relabelled without a hold',
          `${RELABEL_LIMITS.staged} in ${time(RELABEL_LIMITS.windowMs)}, or ${RELABEL_LIMITS.plain} where no rollout is involved`,
        ],
        [
          'Corrections of one value before it is `Flapping`',
          `${FLAPPING_REPAIRS}, forgotten after ${many(QUIET_INTERVALS, 'quiet intervals')}`,
        ],
        ['Overdue reports that a Lease names', String(MAX_LATE_REPORTS)],
        ["The last spec in a config's status, compressed", size(MAX_COMPRESSED_BYTES)],
        ["How long one run of the operator's journal takes new applies", time(MAX_RUN_MS)],
        ['Stretches in the record of dropped runs', `${MAX_STRETCHES}; the oldest are then joined`],
        [
          'The history file of `serve`',
          `${size(MAX_HISTORY_BYTES)}, with ${many(HISTORY_LIMITS.findings, 'first sightings')} and ${many(HISTORY_LIMITS.changes, 'changes')} a node; older changes go first`,
        ],
        ['Its chart', `${time(TREND_LIMITS.keptMs)}, in ${many(TREND_LIMITS.spans, 'spans')}`],
      ],
    ),
    '## What we listen to',
    table(
      ['What', 'Limit'],
      [
        ['Connections to `serve`', String(MAX_CONNECTIONS)],
        ['An SNMP trap', size(TRAP_LIMITS.bytes)],
        [
          'Traps that are read in a second',
          `${many(TRAP_LIMITS.perSecond, 'in all')}, and ${TRAP_LIMITS.perSenderPerSecond} of one sender`,
        ],
        [
          'Passes for traps',
          `one a node every ${time(HINT_GAP_MS)}, and ${HINTS_PER_SECOND} a second in all`,
        ],
      ],
    ),
  ];
}
