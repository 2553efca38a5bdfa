/** What runs on the nodes, for a terminal: a line for each process of one node, or for each node and application of many. */
import { ENTITIES, type Entity } from '../../model/figures/catalogue.js';
import type { NodeStatus, ProcessStatus, RunState } from '../../model/figures/status.js';
import { displayName, type Named } from '../../model/node.js';
import { printable } from '../../text/printable.js';
import { groupNodes, unlessEmpty, type NodeGroup } from '../findings/node-groups.js';
import { obstacleLines, section } from '../findings/text.js';
import { SKIP_REASONS, TITLES, type Obstacle } from '../findings/wording.js';
import type { Hue, Style } from '../formats/colors.js';
import { messageLines, page } from '../formats/terminal.js';
import { titledColumns } from '../formats/titled-columns.js';
import { COLUMNS, type Title } from './cells.js';
import { manifestLines, type CollectionLine } from './collect.js';

export interface StatusItem extends NodeStatus {
  readonly metadata: Named;
  readonly skipped?: 'Suspended';
  readonly collectionsToEnable: readonly CollectionLine[];
}

const NAMES: Readonly<Record<Entity, string>> = {
  acc: 'ACMS',
  tsc: 'terminals',
  qti: 'QTI',
  exc: 'applications',
  server: 'servers',
};
const HUES: Readonly<Record<RunState, Hue>> = {
  running: 'green',
  starting: 'yellow',
  stopping: 'yellow',
  stopped: 'red',
  unknown: 'magenta',
};

const OF_PROCESS: readonly Title[] = ['USERS', 'TASKS', 'WAITING', 'PROCS', 'FAILED', 'ERRORS', 'POOL'];
const OF_NODE: readonly Title[] = ['USERS', 'ERRORS', 'POOL'];
const OF_APPLICATION: readonly Title[] = ['USERS', 'TASKS', 'WAITING', 'PROCS', 'FAILED', 'POOL'];

const NOT_COLLECTED = 'n/c';
const UNREAD = '?';
const REASONS_SHOWN = 4;
const COLLECT = `${NOT_COLLECTED}: not collected. Add this to an enforced AcmsConfig's spec, then apply it:`;

export function statusText(items: readonly StatusItem[], style: Style, details: boolean): string {
  const tables = new Tables(style);
  const read = items.filter(({ skipped }) => !skipped);
  const each = <T>(valuesOf: (item: StatusItem) => readonly T[]): NodeGroup<T>[] =>
    groupNodes(items, ({ metadata }) => metadata, valuesOf);
  const shown = details
    ? read.map((item) => tables.processes(item))
    : [tables.nodes(read), tables.applications(read)];
  const unreadFigures = each((item) => unlessEmpty(tables.reasonsOf(item)));
  const skipped = each(({ skipped: why }) => (why ? [SKIP_REASONS[why]] : []));
  const notes = [
    section(`${UNREAD}: these figures could not be read`, unreadFigures, style, reasonLines),
    section(style.red(TITLES.unread), each(obstaclesOf), style, obstacleLines),
    section(TITLES.skipped, skipped, style, messageLines),
  ];
  // The lines of a manifest must stay whole.
  const collect = section(
    COLLECT,
    each((item) => unlessEmpty(item.collectionsToEnable)),
    style,
    manifestLines,
  );
  return [page(shown, style), page([collect]), page(notes, style)].filter(Boolean).join('\n');
}

class Tables {
  /** Why each `?` that was shown is one. */
  readonly #reasons = new Map<StatusItem, Set<string>>();

  constructor(private readonly style: Style) {}

  reasonsOf(item: StatusItem): string[] {
    const ofTables = Object.values(item.unread);
    return [...(this.#reasons.get(item) ?? [])].filter((reason) => !ofTables.includes(reason));
  }

  processes(item: StatusItem): string[] {
    const rows = inOrder(item.processes).map(([name, process]) => [
      printable(name),
      this.#state(process.state),
      ...this.#figures(item, process, OF_PROCESS),
    ]);
    const unknown = (['exc', 'server'] as const).flatMap((entity) =>
      item.unread[entity] === undefined ? [] : [[NAMES[entity], this.#state('unknown')]],
    );
    const version = item.version === undefined ? '' : `: ACMS ${printable(item.version)}`;
    return [
      this.style.bold(printable(displayName(item.metadata))) + version,
      ...this.#table(['PROCESS', 'STATE', ...OF_PROCESS], [...rows, ...unknown], 1),
    ];
  }

  nodes(items: readonly StatusItem[]): string[] {
    const rows = items.map((item) => {
      const own = item.processes.filter(({ name }) => name === '');
      return [
        printable(displayName(item.metadata)),
        printable(item.version ?? '-'),
        ...own.map(({ state }) => this.#state(state)),
        ...own.slice(0, 1).flatMap((acc) => this.#figures(item, acc, OF_NODE)),
      ];
    });
    return this.#table(['NODE', 'VERSION', 'ACMS', 'TERMINALS', 'QTI', ...OF_NODE], rows, 1);
  }

  applications(items: readonly StatusItem[]): string[] {
    const rows = items.flatMap((item) => {
      const node = printable(displayName(item.metadata));
      if (item.unread.exc !== undefined) return [[node, UNREAD, this.#state('unknown')]];
      return item.processes
        .filter(({ entity }) => entity === 'exc')
        .map((one) => [
          node,
          printable(one.name),
          this.#state(one.state),
          ...this.#figures(item, one, OF_APPLICATION),
        ]);
    });
    return this.#table(['NODE', 'APPLICATION', 'STATE', ...OF_APPLICATION], rows, 2);
  }

  #table(titles: readonly string[], rows: readonly string[][], keys: number): string[] {
    if (rows.length === 0) return [];
    const whole = rows.map((row) => titles.map((_, index) => row[index] ?? this.style.dim('-')));
    return titledColumns([titles.map((title) => this.style.bold(title)), ...whole], this.style, keys);
  }

  #state(state: RunState): string {
    return this.style[HUES[state]](state);
  }

  #figures(item: StatusItem, process: ProcessStatus, titles: readonly Title[]): string[] {
    return titles.map((title) => {
      const reading = COLUMNS[title](process, item);
      if (reading === undefined) return this.style.dim('-');
      if (reading.kind === 'notCollected') return this.style.dim(NOT_COLLECTED);
      if (reading.kind === 'unread') {
        this.#reasons.set(item, (this.#reasons.get(item) ?? new Set<string>()).add(reading.reason));
        return this.style.magenta(UNREAD);
      }
      // A counter that has passed 2^31 reads as negative.
      const counts = title === 'FAILED' || title === 'ERRORS';
      return `${counts ? reading.value >>> 0 : reading.value}${title === 'POOL' ? '%' : ''}`;
    });
  }
}

/** Each server under its application, and under its full name if that is not listed. */
function inOrder(processes: readonly ProcessStatus[]): [name: string, process: ProcessStatus][] {
  const servers = new Set(processes.filter(({ entity }) => entity === 'server'));
  const rows: [string, ProcessStatus][] = [];
  for (const process of processes.filter(({ entity }) => entity !== 'server')) {
    rows.push([process.name || NAMES[process.entity], process]);
    for (const server of servers) {
      if (server.name.startsWith(`${process.name}.`) && servers.delete(server))
        rows.push([`  ${server.name.slice(process.name.length + 1)}`, server]);
    }
  }
  return [...rows, ...[...servers].map((server): [string, ProcessStatus] => [server.name, server])];
}

function reasonLines(reasons: readonly string[]): string[] {
  const more = reasons.length - REASONS_SHOWN;
  return [
    ...reasons.slice(0, REASONS_SHOWN).flatMap(messageLines),
    ...(more > 0 ? [`and ${more} more, which -o yaml and acmsctl doctor list`] : []),
  ];
}

/** A reason that holds for the whole node is given once, with nothing before it. */
function obstaclesOf({ unread }: StatusItem): Obstacle[] {
  return [...new Set(Object.values(unread))].map((why) => {
    const entities = ENTITIES.filter((entity) => unread[entity] === why);
    return entities.length === ENTITIES.length
      ? { why }
      : { what: entities.map((entity) => NAMES[entity]).join(', '), why };
  });
}
