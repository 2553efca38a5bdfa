/** Import from DCL procedures, saved screens and filter files. Nothing is run and no node is contacted. */
import { basename } from 'node:path';
import { fileStem } from '../../dcl/syntax/utility-commands.js';
import { readScreen } from '../../drivers/utilities/screens/index.js';
import type { SavedScreen } from '../../drivers/utilities/screens/log.js';
import { MIB } from '../../io/read-text.js';
import { NAME_LABEL, type Selector } from '../../model/selector.js';
import { count } from '../../text/words.js';
import type { Group } from '../drafts.js';
import { declarationsOf, sayTo, type Fact, type Remark, type Say } from '../facts.js';
import { isNodeName } from '../node-names.js';
import type { Imported } from '../output.js';
import { Surveyor } from '../survey.js';
import { UNKNOWN_NODE } from './destinations.js';
import { attempt, NotImportable } from './edits.js';
import { eventsIn, isFilterFile, type Event } from './events.js';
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
  /** Declare values at their defaults too, and that a table which a screen shows has no other rows. */
  readonly defaults?: boolean;
}

/** The files describe one node together, and are taken in order. */
export function importFiles(
  files: readonly SourceFile[],
  { selector, node, defaults = false }: FileOptions,
): Imported {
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

  const ledger = new Ledger(defaults);
  const surveyor = new Surveyor(defaults);
  const remarks = sources.flatMap(({ name, lines, at, events }): Remark[] => {
    for (const event of events) {
      const [where, say] = [`${name}:${event.line}`, at(event.line)];
      attempt(say, () => {
        checkDestination(event, say);
        if (event.kind === 'screen') takeScreen(ledger, surveyor, event.screen, where, say);
        else ledger.apply(event.edits, where, say);
        return [];
      });
    }
    const found = [...lines].sort(([a], [b]) => a - b).flatMap(([, own]) => own);
    if (events.length > 0 || found.some(({ kind }) => kind === 'gap')) return found;
    return [...found, { kind: 'gap', where: name, message: NOTHING_FOUND }];
  });

  // A line that was left out may have added a row, which a prune would delete.
  const whole = remarks.some(({ kind }) => kind === 'gap') ? [] : ledger.wholeTables();
  return {
    source: files.length > 3 ? count(files.length, 'file') : files.map(({ name }) => name).join(', '),
    groups: groupsOf([...ledger.facts(), ...whole], selector),
    remarks,
  };
}

/** A node's name gets a config of its own, unless the selector already picks one node by name. */
function groupsOf(facts: readonly Fact[], selector: Selector): Group[] {
  const isOneNode = selector.some(
    ({ key, operator, values }) => key === NAME_LABEL && operator === 'In' && values.length === 1,
  );
  const names = isOneNode ? [] : facts.filter(isNodeName).filter(({ value }) => value !== '');
  const others = facts.filter((fact) => names.length === 0 || !isNodeName(fact));
  const purpose =
    selector.length === 0 ? 'For every node, until nodeSelector is narrowed.' : 'For the selected nodes.';
  const base = { namespace: 'default', selector, priority: 0, tag: '', purpose };
  const shared = { ...base, declarations: declarationsOf(others, 'both') };
  const given = names.at(-1)?.value;
  if (given === undefined) return [shared];
  const name =
    given
      .toLowerCase()
      .match(/[a-z\d]+/g)
      ?.join('-') ?? 'unnamed';
  const message = `it is declared only for the AcmsNode named ${name}; correct that selector if the node has another name`;
  const own: Group = {
    ...base,
    selector: [...selector, { key: NAME_LABEL, operator: 'In', values: [name] }],
    tag: name,
    purpose: `Only on ${name}.`,
    declarations: declarationsOf(facts.filter(isNodeName), 'both'),
    remarks: [{ kind: 'note', where: `acc node_name ${given}`, message }],
  };
  return [shared, own];
}

const NOTHING_FOUND =
  'it holds no ACMSCFG, ACMSMGR or ACMSGEN change, no SHOW screen and no "%%ACMS Filter File" header';

function takeScreen(ledger: Ledger, surveyor: Surveyor, screen: SavedScreen, where: string, say: Say): void {
  for (const layer of screen.layers) {
    const read = readScreen(screen, layer);
    if (read.kind === 'unread') throw new NotImportable(read.reason);
    const target = { table: screen.table, layer };
    ledger.replace(target, surveyor.factsOf(target, read, say), where, say);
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
