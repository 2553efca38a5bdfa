/** The hosts of a file, each with the name and the labels that its AcmsNode gets. */
import { isIP } from 'node:net';
import { groupBy } from '../../data/group-by.js';
import { InputError } from '../../io/errors.js';
import { NODE_DEFAULTS, type Labels } from '../../model/node.js';
import { clip } from '../../text/words.js';
import { hostRows, HOSTS_LIMITS, type HostRow } from './hosts-table.js';
import { labelNotes, labelsOf, labelText } from './labels.js';

export interface Login {
  readonly user?: string;
  readonly host: string;
  readonly port?: number;
}

export interface Host extends Login {
  /** `file:line` */
  readonly where: string;
  readonly name: string;
  readonly rpcPort?: number;
  readonly portmapperPort?: number;
  readonly labels: Labels;
}

const LOGIN = /^(?:(?<user>[\w$.-]+)@)?(?:\[(?<bracketed>[^\]]+)\]|(?<plain>[\w][\w.-]*))(?::(?<port>\d+))?$/;
const DECNET = /^\w+::$/;

/** `[USER@]HOST[:PORT]`, as ssh takes it. */
export function parseLogin(text: string, where: string): Login {
  if (isIP(text) !== 0 && !DECNET.test(text)) return { host: text };
  const { user, bracketed, plain, port = '' } = LOGIN.exec(text.replace(/^(\w+)::$/, '$1'))?.groups ?? {};
  const host = (bracketed ?? plain)?.toLowerCase();
  // A spreadsheet can take an address for a number.
  if (host === undefined || (isIP(host) === 0 && /^[\d.]+$|\.\./.test(host))) {
    const shown = clip(text.replace(/:[^@]*@/, ':...@'), 60);
    throw new InputError(`${where}: "${shown}" is not a host; use HOST, HOST:PORT or USER@HOST:PORT`);
  }
  return { user, host, port: portOf(port, where) };
}

function portOf(text: string, where: string): number | undefined {
  if (text === '') return undefined;
  const port = Number(/^(\d{1,5})(?:[.,]00?)?$/.exec(text)?.[1]);
  if (port >= 1 && port <= 65_535) return port;
  throw new InputError(
    `${where}: "${clip(text, 40)}" is not a port; use a whole number from 1 to 65535, with no separator`,
  );
}

export function readHosts(text: string, file: string): { hosts: Host[]; notes: string[] } {
  const rows = hostRows(text, file);
  if (rows.length === 0) throw new InputError(`${file}: holds no hosts; give one on each line`);
  if (rows.length > HOSTS_LIMITS.hosts)
    throw new InputError(`${file}: holds more than the limit of ${HOSTS_LIMITS.hosts} hosts`);
  const notes = labelNotes(rows).map((note) => `${file}: note: ${note}`);
  const all = rows.map((row) => hostOf(row, file));
  const distinct = [...groupBy(all, addressOf).values()].flatMap(([first, ...repeats]) => {
    for (const repeat of repeats) {
      const said = `${repeat.host} is already at ${first?.where ?? ''}`;
      if (JSON.stringify({ ...repeat, where: '' }) !== JSON.stringify({ ...first, where: '' }))
        throw new InputError(`${repeat.where}: ${said}, with other values; keep one`);
      notes.push(`${repeat.where}: note: ${said}, and is taken once`);
    }
    return first ?? [];
  });
  return { hosts: named(distinct), notes };
}

function addressOf({ host, port = NODE_DEFAULTS.sshPort }: Host): string {
  return `${host} ${port}`;
}

function hostOf(row: HostRow, file: string): Host {
  const { line, cell } = row;
  const where = `${file}:${line}`;
  if (cell('host') === '') throw new InputError(`${where}: has no host; fill it in, or delete the row`);
  const login = parseLogin(cell('host'), where);
  const name = cell('name') === '' ? '' : nameFrom(cell('name'));
  if (name === undefined)
    throw new InputError(
      `${where}: "${clip(cell('name'), 70)}" cannot name a node; use up to 63 letters and digits`,
    );
  return {
    where,
    name,
    host: login.host,
    user: login.user ?? (cell('user') || undefined),
    port: login.port ?? portOf(cell('port'), where),
    rpcPort: portOf(cell('rpcPort'), where),
    portmapperPort: portOf(cell('portmapperPort'), where),
    labels: labelsOf(row, file),
  };
}

function nameFrom(text: string): string | undefined {
  return labelText(text)
    ?.toLowerCase()
    .match(/[a-z\d]+/g)
    ?.join('-');
}

/** A host with no name of its own gets the shortest that tells it apart: `orders1`, then with its domain, then its port. */
function named(hosts: readonly Host[]): Host[] {
  const ways: readonly ((host: Host) => string)[] = [
    ({ host }) => (isIP(host) === 0 ? (host.split('.')[0] ?? host) : host),
    ({ host }) => host,
    ({ host, port = NODE_DEFAULTS.sshPort }) => `${host}-${port}`,
  ];
  const rivals = ways.map((way) => groupBy(hosts, (host) => host.name || nameFrom(way(host))));
  const taken = new Map<string, Host>();
  return hosts.map((host) => {
    const choices = ways.map((way) => nameFrom(way(host)));
    const name =
      host.name || choices.find((choice, index) => choice && rivals[index]?.get(choice)?.length === 1);
    if (name === undefined)
      throw new InputError(`${host.where}: ${host.host} gives no name of its own; add a column "name"`);
    const earlier = taken.get(name);
    if (earlier)
      throw new InputError(`${host.where}: the name ${name} is already at ${earlier.where}; change one`);
    taken.set(name, host);
    return { ...host, name };
  });
}
