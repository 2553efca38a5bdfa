/** SHOW COLLECTION: the brief table that HP documents, and /FULL, which we take to be labelled values. */
import { parseMessage } from '../../../dcl/messages.js';
import { makeRow, type Row } from '../../../model/rows.js';
import type { Read } from '../../../reconcile/port.js';
import { cell, cells } from './cells.js';
import { isName, readColumns, requireOneNode, splitAtKeyword } from './columns.js';
import { CUT_OFF, isCut, isRuler, logicalLines, notUnderstood, ScreenError, type Screen } from './lines.js';

const BRIEF = {
  heading: /collect.*class.*state/,
  rowStart: /^(?:\d+ )?(?:\*|acc|agent|cp|exc|group|qti|server|tsc) \S/i,
};

const LABELS = Object.entries({
  node: /^node(?: name)?\b/i,
  weight: /^(?:weight|wt)\b/i,
  entity: /^entity type\b/i,
  name: /^entity name\b/i,
  class: /^(?:collect(?:ion)? )?class\b/i,
  state: /^coll(?:ect(?:ion)?)? state\b/i,
  'storage.location': /^storage location\b/i,
  'storage.state': /^storage state\b/i,
  'storage.interval': /^storage interval\b/i,
  'storage.begin': /^storage (?:begin|start) time\b/i,
  'storage.end': /^storage end time\b/i,
});

const USE_FULL = 'SHOW COLLECTION/FULL shows it whole';

export function readCollections(screen: Screen): Read {
  const read = /^ *entity type\b/im.test(screen.text) ? readFull(screen) : readBrief(screen);
  if (read.rows.length === 0) throw new ScreenError('it lacks even the id and config rows');
  return read;
}

function collectionClass(text: string | undefined): string | undefined {
  const word = text?.toLowerCase();
  return word === 'id' || word === 'config' ? word : cell('collections', 'class', word);
}

function collectionId(entity = '', name = '', group = ''): Row['id'] | undefined {
  const [kind, figures] = [cell('collections', 'entity', entity), collectionClass(group)];
  if (kind === undefined || figures === undefined || !isName(name)) return undefined;
  return { entity: kind, name, class: figures };
}

/** The brief table cuts names and locations to their columns without a mark, and has no times. */
function readBrief(screen: Screen): Read {
  const { rows, widths } = readColumns(screen, BRIEF);
  const weights = screen.utility === 'ACMSMGR' ? 1 : 0;
  const [, nameWidth = 0, , , locationWidth = 0] = widths.slice(weights);
  const times = 'times are shown only by SHOW COLLECTION/FULL';
  const unreadFields: Record<string, string> = { 'storage.begin': times, 'storage.end': times };
  const startsClass = (word: string, next: string): boolean =>
    collectionClass(word) !== undefined && cell('collections', 'state', next) !== undefined;

  const collections = rows.map((row) => {
    const parts = splitAtKeyword(row, row.words.slice(weights), startsClass);
    const [group, state, location, storage, interval, extra] = parts?.rest ?? [];
    const id = collectionId(parts?.entity, parts?.name, group?.text);
    const texts: Record<string, string | undefined> = { state: state?.text };
    const take = (field: string, word: typeof state, doubt?: string): void => {
      const cut = word === undefined ? row.atEdge : isCut(row, word);
      if (cut || doubt !== undefined) unreadFields[field] = doubt ?? CUT_OFF;
      else texts[field] = word?.text;
    };
    const filled = (location?.text.length ?? 0) >= locationWidth;
    take(
      'storage.location',
      location,
      filled ? `it fills its column and may be cut; ${USE_FULL}` : undefined,
    );
    take('storage.state', storage);
    take('storage.interval', interval);

    const values = cells('collections', texts);
    if (id?.name === undefined || values === undefined || extra !== undefined) throw notUnderstood(row);
    if (id.name.length >= nameWidth) {
      throw new ScreenError(`the name ${id.name} fills its column and may be cut; ${USE_FULL}`);
    }
    return makeRow('collections', id, values);
  });
  return {
    kind: 'read',
    rows: collections,
    unreadFields,
    widths: { name: nameWidth, 'storage.location': locationWidth },
  };
}

function labelled(text: string): { label: string; value: string } | undefined {
  const line = text.trim();
  const found = LABELS.find(([, pattern]) => pattern.test(line));
  return found && { label: found[0], value: line.replace(found[1], '').replace(/^ *:? */, '') };
}

/** A record's values by label; undefined stands for one that may be cut off. */
type Block = Map<string, string | undefined>;

function readFull(screen: Screen): Read {
  const blocks = blocksOf(screen);
  const unreadFields: Record<string, string> = {};
  requireOneNode(blocks.filter((block) => block.has('node')).map((block) => block.get('node')));

  const rows = blocks.map((block, index) => {
    const id = collectionId(block.get('entity'), block.get('name'), block.get('class'));
    const values: Record<string, string> = {};
    // Every record has the same labels, so one with fewer has lost a line or taken another's.
    if (id === undefined || [...block.keys()].join() !== [...(blocks[0]?.keys() ?? [])].join()) {
      throw new ScreenError(`record ${index + 1} is incomplete, cut off or not understood`);
    }
    for (const [label, text] of block) {
      if (label !== 'state' && !label.startsWith('storage.')) continue;
      const value =
        label === 'storage.location' && text?.includes(' ') ? undefined : cell('collections', label, text);
      if (value !== undefined) values[label] = value;
      else unreadFields[label] = text === undefined ? CUT_OFF : `"${text}" is not understood`;
    }
    return makeRow('collections', id, values);
  });
  return { kind: 'read', rows, unreadFields };
}

/** A label that comes round again starts the next record. */
function blocksOf(screen: Screen): Block[] {
  const blocks: Block[] = [];
  const startsLine = (text: string): boolean => text.trim().includes(' ') || labelled(text) !== undefined;
  for (const line of logicalLines(screen, startsLine)) {
    const entry = labelled(line.text);
    let block = blocks.at(-1);
    if (entry === undefined) {
      const isTitle = block === undefined;
      if (isTitle || isRuler(line.text) || parseMessage(line.text) !== undefined) continue;
      throw notUnderstood(line);
    }
    if (block === undefined || block.has(entry.label)) {
      block = new Map();
      blocks.push(block);
    }
    block.set(entry.label, line.atEdge ? undefined : entry.value);
  }
  return blocks;
}
