/** Import from DCL procedures, saved screens and filter files. Nothing is run and no node is contacted. */
import { basename } from 'node:path';
import { fileStem } from '../../dcl/syntax/utility-commands.js';
import { readScreen } from '../../drivers/utilities/screens/index.js';
import type { SavedScreen } from '../../drivers/utilities/screens/log.js';
import { MIB } from '../../io/read-text.js';
import type { Selector } from '../../model/selector.js';
import { count } from '../../text/words.js';
import { declarationsOf, sayTo, type Remark, type Say } from '../facts.js';
import type { Imported } from '../output.js';
import { Surveyor } from '../survey.js';
import { UNKNOWN_NODE } from './destinations.js';
import { NotImportable } from './edits.js';
import { attempt, eventsIn, isFilterFile, type Event } from './events.js';
import { Ledger } from './ledger.js';

export const MAX_FILE_BYTES = 4 * MIB;

export interface SourceFile {
  readonly name: string;
  readonly text: string;
}

export interface FileOptions {
  /** Becomes the configs' `nodeSelector`. */
  readonly selector: Selector;
  /** The OpenVMS node that the files are about, where they send commands to several. */
  readonly node?: string;
}

/** The files describe one node together, and are taken in order. */
export function importFiles(files: readonly SourceFile[], { selector, node }: FileOptions): Imported {
  const filterFiles = files
    .filter(({ text }) => isFilterFile(text))
    .map(({ name }) => fileStem(basename(name)));
  const sources = files.map(({ name, text }) => {
    const lines = new Map<number, Remark[]>();
    const at =
      (line: number): Say =>
      (kind, message) => {
        const remarks = lines.get(line) ?? [];
        lines.set(line, remarks);
        sayTo(remarks, `${name}:${line}`)(kind, message);
      };
    return { name, lines, at, events: eventsIn(text, at, filterFiles) };
  });
  const checkDestination = destinationCheck(
    sources.flatMap(({ events }) => events),
    node?.toUpperCase(),
  );

  const ledger = new Ledger();
  const remarks = sources.flatMap(({ name, lines, at, events }): Remark[] => {
    for (const event of events) {
      const [where, say] = [`${name}:${event.line}`, at(event.line)];
      attempt(say, () => {
        checkDestination(event, say);
        if (event.kind === 'screen') takeScreen(ledger, event.screen, where, say);
        else ledger.apply(event.edits, where, say);
        return [];
      });
    }
    const found = [...lines].sort(([a], [b]) => a - b).flatMap(([, own]) => own);
    if (events.length > 0 || found.some(({ kind }) => kind === 'gap')) return found;
    return [...found, { kind: 'gap', where: name, message: NOTHING_FOUND }];
  });

  const purpose =
    selector.length === 0 ? 'For every node, until nodeSelector is narrowed.' : 'For the selected nodes.';
  const declarations = declarationsOf(ledger.facts(), 'both');
  return {
    source: files.length > 3 ? count(files.length, 'file') : files.map(({ name }) => name).join(', '),
    groups: [{ namespace: 'default', selector, priority: 0, tag: '', purpose, declarations }],
    remarks,
  };
}

const NOTHING_FOUND =
  'it holds no ACMSCFG or ACMSMGR change, no SHOW screen and no "%%ACMS Filter File" header';

function takeScreen(ledger: Ledger, screen: SavedScreen, where: string, say: Say): void {
  for (const layer of screen.layers) {
    const read = readScreen(screen, layer);
    if (read.kind === 'unread') throw new NotImportable(read.reason);
    const target = { table: screen.table, layer };
    ledger.replace(target, new Surveyor().factsOf(target, read, say), where, say);
  }
}

/** Commands and screens for different nodes must not end up in one config. The check throws NotImportable. */
function destinationCheck(events: readonly Event[], chosen?: string): (event: Event, say: Say) => void {
  const lists = events.map(({ nodes }) => nodes).filter((nodes) => nodes.length > 0);
  const destinations = new Set(lists.map((nodes) => nodes.toSorted().join(',')));
  const hasLocal = events.some((event) => event.nodes.length === 0);
  let noted = false;
  return ({ kind, nodes }, say) => {
    const named = nodes.join(', ');
    if (nodes.includes(UNKNOWN_NODE)) {
      throw new NotImportable('it goes to ACMS$MGMT_SERVER_NODE, which a symbol or an IF decides');
    }
    if (nodes.length === 0 || (chosen !== undefined && nodes.includes(chosen))) return;
    if (chosen !== undefined) throw new NotImportable(`it is for ${named}, not for ${chosen}`);
    if (destinations.size > 1) {
      throw new NotImportable(
        `it is for ${named}, and other lines are for other nodes; choose one with --node`,
      );
    }
    if (noted || !hasLocal || kind === 'screen') return;
    say(
      'note',
      `${named} is taken to be the node that the other lines are about; if it is not, name that node with --node`,
    );
    noted = true;
  };
}
