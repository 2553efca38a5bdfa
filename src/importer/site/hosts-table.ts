/** A list of hosts, or a spreadsheet saved as CSV, as a table with a column of hosts. */
import { CsvError, parse } from 'csv-parse/sync';
import { InputError } from '../../io/errors.js';
import { MIB } from '../../io/read-text.js';
import { clip } from '../../text/words.js';

export const HOSTS_LIMITS = { fileBytes: 4 * MIB, hosts: 20_000, columns: 100 } as const;

/** The headings of the columns that are no labels, in lower case and without punctuation. The best is first. */
const HEADINGS = {
  host: [
    'host',
    'hosts',
    'hostname',
    'hostnames',
    'fqdn',
    'dnsname',
    'address',
    'ipaddress',
    'ip',
    'server',
    'servers',
  ],
  name: ['name', 'node', 'nodes', 'nodename'],
  user: ['user', 'username', 'sshuser'],
  port: ['sshport', 'port'],
  rpcPort: ['rpcport'],
  portmapperPort: ['portmapperport', 'portmapper'],
} as const;

type Role = keyof typeof HEADINGS;

export interface HostRow {
  readonly line: number;
  /** Empty where the file has no such column. */
  readonly cell: (role: Role) => string;
  /** The other columns that have a value. */
  readonly others: readonly (readonly [heading: string, value: string])[];
}

interface Row {
  readonly line: number;
  readonly cells: readonly string[];
}

const DELIMITERS = [',', ';', '\t', '|'];
/** A title and blank rows may stand above the headings. */
const HEADINGS_WITHIN = 30;

export function hostRows(raw: string, file: string): HostRow[] {
  if (raw.startsWith('PK\x03\x04') || raw.startsWith('\xd0\xcf\x11\xe0') || raw.includes('\0'))
    throw new InputError(`${file}: is not text; save the spreadsheet as CSV`);
  const lines = raw
    .replace(/[\u200b-\u200f\u2060\ufeff]/g, '')
    .split('\n')
    .map((line) => (/^\s*(?:[#!](?![,;\t|])|"?sep=."?\s*$)/i.test(line) ? '' : line));
  const header = headerIn(lines.slice(0, HEADINGS_WITHIN));
  if (!header) return listRows(lines, file);
  const { index, delimiter, cells } = header;
  if (cells.length > 1) return tableRows(parsed(lines, index, delimiter, file), file);
  // Below a host, such a word is a host too.
  const isHost = lines.slice(0, index).some((above) => /^\s*[\w.:@[\]-]+\s*$/.test(above));
  return listRows(isHost ? lines : lines.fill('', 0, index + 1), file);
}

/** A title or a value can look like a heading too, as "Nodes" and "server" do. The surest row counts, and then the first. */
function headerIn(
  lines: readonly string[],
): { index: number; delimiter: string; cells: string[] } | undefined {
  const rows = lines.flatMap((line, index) =>
    DELIMITERS.map((delimiter) => ({ index, delimiter, cells: line.split(delimiter) })),
  );
  const sureness = ({ cells }: (typeof rows)[number]): number =>
    2 * Number(cells.some((cell) => /^(?:host|hostname|fqdn)$/.test(plain(cell)))) +
    Number(cells.filter((cell) => plain(cell) !== '').length > 1);
  return rows
    .filter(({ cells }) => (columnOf('host', cells) ?? columnOf('name', cells)) !== undefined)
    .sort((a, b) => sureness(b) - sureness(a) || a.index - b.index || b.cells.length - a.cells.length)[0];
}

function plain(heading: string): string {
  return heading.toLowerCase().replace(/[\s"_.:()-]/g, '');
}

function columnOf(role: Role, headings: readonly string[]): number | undefined {
  const names = headings.map(plain);
  return HEADINGS[role].map((known) => names.indexOf(known)).find((index) => index >= 0);
}

function listRows(lines: readonly string[], file: string): HostRow[] {
  return lines.flatMap((text, index) => {
    const host = tidy(text.replace(/\s[#!].*/, '').replace(/^[\s,;"]+|(?<![\s,;"])[\s,;"]+$/g, ''));
    if (/[\s,;|]/.test(host)) {
      throw new InputError(
        `${file}:${index + 1}: holds more than a host; give one on each line, or start with a row of headings, one of them "host"`,
      );
    }
    return host === ''
      ? []
      : [{ line: index + 1, cell: (role) => (role === 'host' ? host : ''), others: [] }];
  });
}

/** Excel keeps a text from becoming a number by writing `="007"`. */
function tidy(cell: string): string {
  return cell.trim().replace(/^="(.*)"$/, '$1');
}

function parsed(lines: readonly string[], first: number, delimiter: string, file: string): Row[] {
  const rows: Row[] = [];
  let line = first + 1;
  try {
    parse(lines.slice(first).join('\n'), {
      delimiter,
      record_delimiter: '\n',
      relax_column_count: true,
      relax_quotes: true,
      ltrim: delimiter !== '\t',
      on_record(cells: string[], context) {
        rows.push({ line, cells: cells.map(tidy).map((cell) => cell.replace(/^"(.*)"$/s, '$1')) });
        line = first + context.lines + 1;
        return null;
      },
    });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    throw new InputError(`${file}:${line}: not valid CSV; check the quotation marks in this row`);
  }
  return rows.filter(({ cells }) => cells.some((cell) => cell !== ''));
}

function tableRows([header, ...rows]: readonly Row[], file: string): HostRow[] {
  const headings = header?.cells ?? [];
  if (headings.findLastIndex((heading) => heading !== '') >= HOSTS_LIMITS.columns)
    throw new InputError(`${file}: has more than the limit of ${HOSTS_LIMITS.columns} columns`);
  const columns = {
    host: columnOf('host', headings) ?? columnOf('name', headings),
    name: columnOf('host', headings) === undefined ? undefined : columnOf('name', headings),
    user: columnOf('user', headings),
    port: columnOf('port', headings),
    rpcPort: columnOf('rpcPort', headings),
    portmapperPort: columnOf('portmapperPort', headings),
  };
  const taken = Object.values(columns);
  const isHeaderAgain = ({ cells }: Row): boolean =>
    cells.every((cell, index) => cell === (headings[index] ?? ''));
  return rows
    .filter((row) => !isHeaderAgain(row))
    .map(({ line, cells }) => {
      const others = cells.flatMap((value, index) => {
        if (value === '' || taken.includes(index)) return [];
        const heading = headings[index];
        if (heading === undefined) {
          throw new InputError(
            `${file}:${line}: has more cells than there are headings; quote a cell that holds the separator`,
          );
        }
        return [[clip(heading, 200), value] as const];
      });
      return { line, cell: (role) => cells[columns[role] ?? -1] ?? '', others };
    });
}
