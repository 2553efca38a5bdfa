/**
 * A node in memory, behind the driver port, for tests that need no socket. Its rows, and writes, are lines of text:
 *
 *     active traps A min=1 max=2          a row; without a key or a value, a table with no rows
 *     stored qti wsquota=5 @account=Q     with "@", a property of the row itself
 *     set active traps A min=1>2          a write, with the value before and after
 *
 * A table that no line names is unread.
 */
import { TABLES } from '../../src/model/catalogue/index.js';
import { NOTHING_DESIRED } from '../../src/model/desired.js';
import { Observed } from '../../src/reconcile/observe.js';

export function nodeNamed(name, spec = {}, rest = {}) {
  const rpc = { portmapperPort: 111, proxy: { machine: 'GITOPS', uid: 4, gid: 200 } };
  const whole = { host: name, rpc, activeVia: 'rpc', suspend: false, ...spec };
  return { name, namespace: 'default', labels: {}, spec: whole, ...rest };
}

function rowOf(words) {
  const key = words.find((word) => !word.includes('=')) ?? '';
  const pairs = words.filter((word) => word.includes('=')).map((word) => word.split('='));
  const marked = pairs.filter(([name]) => name.startsWith('@'));
  const { name, ...own } = Object.fromEntries(marked.map(([name, value]) => [name.slice(1), value]));
  const id = /^\d/.test(key) ? { code: key, ...(name && { name }) } : key ? { name: key } : {};
  return { key, id, values: Object.fromEntries(pairs.filter((pair) => !marked.includes(pair))), ...own };
}

/** `@from=a,b` names the configs that ask for it. */
export function writeOf(line) {
  const [action, layer, table, ...words] = line.split(' ');
  const { values: given, from = 'base', ...row } = rowOf(words);
  const side = (index) =>
    Object.fromEntries(
      Object.entries(given).flatMap(([name, text]) => {
        const value = text.split('>').at(index);
        return value ? [[name, value]] : [];
      }),
    );
  const [before, values] = [action === 'add' ? {} : side(0), action === 'delete' ? {} : side(-1)];
  return { action, layer, table, ...row, values, before, sources: from.split(',') };
}

export function lineOf({ action, layer, table, key, values, before }) {
  const fields = Object.keys({ ...before, ...values }).map(
    (name) => `${name}=${[before[name], values[name]].filter(Boolean).join('>')}`,
  );
  return [action, layer, table, key, ...fields].filter(Boolean).join(' ');
}

/** Its rows are lines without a layer, such as `traps A min=1` or `traps A @absent=yes`. */
export function configOf(name, lines, rest = {}) {
  const rows = lines.map((line) => {
    const [table, ...words] = line.split(' ');
    return { table, path: [], valuesPath: [], ...rowOf(words) };
  });
  const usual = { selector: [], priority: 0, scope: 'both', mode: 'enforce', prune: [], allow: [] };
  return { name, namespace: 'default', ...usual, rows, locate: () => undefined, ...rest };
}

export class FakeNode {
  /** Every read, write and line of the journal, in order. */
  log = [];
  /** Of each write in turn: the `result`, whether it `takes` (or which fields do), and what happens `after` it. */
  script = [];
  /** How many reads from now on fail. */
  blind = 0;
  tables = new Map();
  entries = 0;

  constructor(lines, script = []) {
    for (const line of lines) this.put(line);
    this.script = [...script];
  }

  put(line) {
    const [layer, table, ...words] = line.split(' ');
    const row = rowOf(words);
    const others = (this.tables.get(`${layer} ${table}`) ?? []).filter(({ key }) => key !== row.key);
    this.tables.set(`${layer} ${table}`, words.length > 0 ? [...others, row] : []);
  }

  look({ layer, table }) {
    const rows = this.tables.get(`${layer} ${table}`);
    return rows ? { kind: 'read', rows } : { kind: 'unread', reason: 'no answer' };
  }

  get sent() {
    return this.log.filter((line) => /^(add|set|delete) /.test(line));
  }

  driver = () => this;
  objection = () => undefined;

  async read(target) {
    this.log.push(`read ${target.layer} ${target.table}`);
    return this.blind-- > 0 ? { kind: 'unread', reason: 'no answer' } : this.look(target);
  }

  async write(write) {
    this.log.push(lineOf(write));
    const { result = { kind: 'accepted' }, takes = true, after } = this.script.shift() ?? {};
    if (takes) this.take(takes === true ? write : { ...write, values: takes });
    after?.(this);
    return result;
  }

  take({ action, layer, table, key, id, values }) {
    const rows = this.tables.get(`${layer} ${table}`);
    const old = rows.find((row) => row.key === key);
    const defaults = Object.fromEntries(TABLES[table].fields.map((field) => [field.name, field.default]));
    const row = { key, id, ...old, values: { ...(old?.values ?? defaults), ...values } };
    const others = rows.filter((each) => each !== old);
    this.tables.set(`${layer} ${table}`, action === 'delete' ? others : [...others, row]);
  }

  journal = {
    intend: async (_node, _write, undoes) => {
      this.log.push(`intent ${++this.entries}${undoes ? ` undoes ${undoes}` : ''}`);
      return this.entries;
    },
    settle: async (entry, { status, undo }) => {
      this.log.push(`outcome ${entry} ${status}${undo ? `, undo ${undo.status}` : ''}`);
    },
  };

  /** As a read of every table would show it. */
  get observed() {
    const observed = new Observed();
    for (const name of this.tables.keys()) {
      const [layer, table] = name.split(' ');
      observed.set({ layer, table }, this.look({ layer, table }));
    }
    return observed;
  }

  scene(rest = {}) {
    const { observed } = this;
    return {
      node: nodeNamed('n1'),
      desired: NOTHING_DESIRED,
      observed,
      session: this,
      maxDeletes: 9,
      ...rest,
    };
  }

  options(rest = {}) {
    const pause = async (milliseconds) => void this.log.push(`pause ${milliseconds}`);
    const { signal } = new AbortController();
    return {
      journal: this.journal,
      signal,
      pause,
      undo: true,
      maxDeletes: 9,
      gate: () => undefined,
      ...rest,
    };
  }
}

export const REFUSED = { result: { kind: 'refused', reason: 'no right' }, takes: false };
export const LOST = { result: { kind: 'unknown', reason: 'no reply' }, takes: false };
export const IGNORED = { takes: false };
