/** docs/limits.md, from the constants that hold each limit. */
import { MAX_LOG_BYTES } from '../../src/cli/commands/render/saved-logs.js';
import { MAX_PIPED_COMMAND } from '../../src/dcl/pipe-line.js';
import { MAX_COMMAND_LENGTH, MAX_TOKEN_LENGTH } from '../../src/dcl/quote.js';
import { MAX_OUTPUT } from '../../src/dcl/terminal.js';
import { MAX_ALIAS_FILE_BYTES } from '../../src/drivers/rpc/protocol.js';
import { MAX_SLOTS } from '../../src/drivers/rpc/reading.js';
import { MAX_LINE_LENGTH } from '../../src/drivers/utilities/screens/lines.js';
import { MAX_RUN_BYTES } from '../../src/history/reader.js';
import { MAX_PLAN_BYTES } from '../../src/history/saved-plan.js';
import { MAX_FILE_BYTES } from '../../src/importer/files/index.js';
import { MIB } from '../../src/io/read-text.js';
import { MANIFEST_LIMITS } from '../../src/manifests/limits.js';
import { MAX_IDL_SIZE, MAX_IDL_TOKENS } from '../../src/oncrpc/idl/preprocess.js';
import { MAX_FIXED_BYTES } from '../../src/oncrpc/idl/resolve.js';
import { MAX_IDL_NESTING } from '../../src/oncrpc/idl/tokens.js';
import { MAX_RECORD_BYTES } from '../../src/oncrpc/records.js';
import { MAX_VALUE_DEPTH } from '../../src/oncrpc/xdr/compile.js';
import { MAX_REPORT_BYTES, MAX_YAML_REPORT_BYTES } from '../../src/report/drift/saved.js';
import { page, table } from './markdown.js';

const size = (bytes: number): string => `${bytes / MIB} MiB`;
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
          ['A table in one config', many(manifest.rows, 'rows')],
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
          ['The output of an SSH login, or of one command', size(MAX_OUTPUT)],
          ['A line of a screen', many(MAX_LINE_LENGTH, 'characters')],
        ],
      ),
      '## What we send',
      `A node gets at most one RPC and one SSH connection, with one call or command at a time on each, and so loses one of its \`max_logins\` to a run. ` +
        `\`--concurrency\` is lowered where the process's limit on open files needs it. ` +
        `A DCL token holds ${many(MAX_TOKEN_LENGTH, 'characters')} and a command ${many(MAX_COMMAND_LENGTH, 'characters')}; a write that would pass them is refused when it is planned. ` +
        `A write whose command is longer than ${many(MAX_PIPED_COMMAND, 'characters')} is split where it can be. ` +
        "The bounds on the operator's reports and events are in [The operator](operator.md).",
    ]),
  };
}
