/** The promises that hold under any fault. Each check gives a sentence for each breach. */
import type { Entry } from '../../src/history/run.js';
import type { Report } from '../../src/model/report.js';
import type { Change, Snapshot } from '../../src/simulator/node/index.js';
import { isMet, presenceOf, ANYTHING, type Wish } from './declaration.js';
import type { Witness, Witnessed } from './witness.js';

/** `layer/table`, as the engine names tables. */
function tableOf(path: string) {
  const [layer, table, key] = path.split('/');
  return `${layer}/${table === 'system' ? key : table}`;
}

const tableWritten = ({ layer, table, key }: Witnessed) => tableOf(`${layer}/${table}/${key}`);
const tell = ({ via, action, layer, table, key, fields }: Witnessed) =>
  `${via} ${action} ${layer}/${table}/${key} ${JSON.stringify(fields)}`;

/** A change must be a declared value, part of a declared row coming or going, or the undoing of one. */
export function undeclaredChanges(wishes: readonly Wish[], { writes, moments }: Witness) {
  const allowed = (write: Witnessed, { path, after }: Change) => {
    const own = wishes.findLast((wish) => wish.path === path);
    const row = wishes.find((wish) => wish.path === presenceOf(path));
    const heldBefore = moments.slice(0, write.moment).some((moment) => moment[path] === after);
    if (write.action === 'delete') return row !== undefined && (row.value === undefined || heldBefore);
    if (write.action === 'add') return row !== undefined && (row.value !== undefined || heldBefore);
    if (own && own.value !== ANYTHING && own.value !== undefined) return after === own.value || heldBefore;
    // A utility gets all three values of a trap, so those that were read go along.
    if (write.table === 'traps' && write.via !== 'rpc' && row !== undefined) return heldBefore;
    // The node wants an interval whenever storage is enabled, so the one that was read goes along.
    return path.endsWith('/storage_interval') && write.fields.storage_state === 'enabled' && heldBefore;
  };
  return writes.flatMap((write) =>
    write.changes
      .filter((change) => !allowed(write, change))
      .map(
        ({ path, before, after }) => `undeclared: ${path} went from ${before} to ${after} by ${tell(write)}`,
      ),
  );
}

/**
 * A report tells of some moment between `since` and now, and after our last write to the table.
 * What was wrong all that time must be reported, and a table that was right throughout must not be.
 */
export function falseClaims(report: Report, wishes: readonly Wish[], witness: Witness, since: number) {
  const momentsFor = (table: string) => {
    const last = witness.writes.findLast(
      (write) => tableWritten(write) === table && write.changes.length > 0,
    );
    return witness.moments.slice(Math.max(since, last?.moment ?? 0));
  };
  const findingsOn = (table: string) =>
    report.findings.filter((one) => `${one.layer}/${one.table}` === table && one.type !== 'Unmanaged');

  const missed = wishes
    .filter((wish) => !momentsFor(tableOf(wish.path)).some((moment) => isMet(wish, moment)))
    .filter(({ path, writable }) => {
      const harmless = writable ? ['InSync', 'PendingRestart'] : ['InSync'];
      const states = [report.state, report.layers[path.split('/')[0]]];
      const findings = findingsOn(tableOf(path)).filter(({ type }) => !harmless.includes(type));
      return findings.length === 0 || states.some((state) => harmless.includes(state));
    })
    .map(({ path }) => `falsely in sync: ${path} was never as declared, and the report says ${report.state}`);

  // An application that is not running is reported as missing, whatever its account holds.
  const stopped = witness.moments
    .slice(since)
    .some((moment) => !moment['active/applications/ORDERS/max_tasks']);
  const invented = [...new Set(wishes.map(({ path }) => tableOf(path)))]
    .filter((table) => !(stopped && table === 'stored/applications'))
    .filter((table) => findingsOn(table).some(({ type }) => type !== 'Unread'))
    .filter((table) =>
      wishes
        .filter(({ path }) => tableOf(path) === table)
        .every((wish) => witness.moments.slice(since).every((moment) => isMet(wish, moment))),
    )
    .map((table) => `false drift: ${table} was always as declared: ${JSON.stringify(findingsOn(table))}`);
  return [...missed, ...invented];
}

/** Each write that reached the node has its intent on disk first, and an outcome that does not deny it. */
export function unaccountedWrites(
  entries: readonly Entry[],
  writes: readonly Witnessed[],
  disturbedAt: number,
) {
  const breaches = writes.flatMap((write, index) => {
    const entry = entries.find((one) => one.entry === write.intent);
    const earlier = writes.slice(0, index).filter(({ intent }) => intent === write.intent);
    if (!entry || !describes(entry, write, earlier.length > 0)) return [`not in the journal: ${tell(write)}`];
    if (earlier.some((one) => !areParts(one, write))) return [`sent twice on one intent: ${tell(write)}`];
    const denied =
      ['already', 'failed', 'skipped'].includes(entry.outcome?.status) && write.changes.length > 0;
    // A restart or a person may have wiped it out before any read could see it.
    return denied && disturbedAt < write.moment ? [`the journal denies ${tell(write)}`] : [];
  });
  const imagined = entries.filter(
    ({ entry, outcome }) =>
      outcome?.status === 'done' &&
      disturbedAt < 0 &&
      !writes.some((one) => one.intent === entry && !one.refused),
  );
  return [...breaches, ...imagined.map(({ write }) => `done in the journal only: ${JSON.stringify(write)}`)];
}

/** The fields that a command gave. The node's ADD supplies an interval of 300 itself. */
const given = ({ action, fields }: Witnessed) =>
  Object.keys(fields).filter(
    (name) =>
      fields[name] !== undefined &&
      !(action === 'add' && name === 'storage_interval' && fields[name] === 300),
  );

/** A write that is too long for DCL arrives in parts, of which no two hold the same field. */
function areParts(first: Witnessed, next: Witnessed) {
  const fields = given(next);
  return next.via !== 'rpc' && fields.length > 0 && !fields.some((name) => given(first).includes(name));
}

function describes({ write: intent }: Entry, write: Witnessed, follows: boolean) {
  const sameRow =
    ['system', 'errorFilters'].includes(write.table) || intent.key.toUpperCase() === write.key.toUpperCase();
  const numbers = (values: object) =>
    Object.values(values)
      .filter((value) => /^-?\d{2,}$/.test(value))
      .map(Number);
  const sent = Object.values(write.fields);
  const isPart = write.via !== 'rpc' && given(write).length < Object.keys(intent.values).length;
  // The intent has audit levels in hexadecimal.
  const decimals = given(write).flatMap((name) => (name.endsWith('audit_level') ? [] : [write.fields[name]]));
  return (
    `${intent.layer}/${intent.table}` === tableWritten(write) &&
    write.action === (follows && isPart ? 'set' : intent.action) &&
    sameRow &&
    (isPart
      ? numbers(decimals).every((value) => numbers(intent.values).includes(value))
      : numbers(intent.values).every((value) => sent.includes(value)))
  );
}

export function unmetWishes(wishes: readonly Wish[], snapshot: Snapshot) {
  return wishes
    .filter((wish) => wish.writable && !isMet(wish, snapshot))
    .map(({ path, value }) => `not converged: ${path} is ${snapshot[path]}, not ${String(value)}`);
}
