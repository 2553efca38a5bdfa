/** Import from running nodes. It only reads. */
import { TABLES } from '../model/catalogue/index.js';
import type { Scope } from '../model/config.js';
import { displayName, type AcmsNode } from '../model/node.js';
import { findRow } from '../model/rows.js';
import { MANAGER_TABLES, TABLE_NAMES, type Target } from '../model/table.js';
import { allTargets, type Observed } from '../reconcile/observe.js';
import { count, someOf } from '../text/words.js';
import { arrange, type Survey } from './arrange.js';
import { sayTo, slotOf, WHOLE, type Remark, type Say } from './facts.js';
import type { Imported } from './output.js';
import { Surveyor } from './survey.js';

export interface LiveOptions {
  readonly system: boolean;
  readonly scope: Scope;
  /** Declare values at their defaults too, and that the tables have no other rows. */
  readonly defaults?: boolean;
}

export interface Reading {
  readonly node: AcmsNode;
  readonly observed: Observed;
}

export function targetsToImport({ system, scope }: LiveOptions): Target[] {
  return allTargets(system ? TABLE_NAMES : MANAGER_TABLES).filter(
    ({ table, layer }) => scope === 'both' || scope === layer || TABLES[table].durable,
  );
}

/** `fleet` is every node in the manifests. No config will select one of them that was not read. */
export function importNodes(
  readings: readonly Reading[],
  fleet: readonly AcmsNode[],
  options: LiveOptions,
): Imported {
  const remarks: Remark[] = [];
  const surveyor = new Surveyor(options.defaults ?? false);
  const targets = targetsToImport(options);
  const surveys = readings
    .map((reading) => survey(reading, targets, surveyor, sayTo(remarks, displayName(reading.node))))
    .filter(({ facts }) => facts.size > 0);
  const namespaces = new Set(surveys.map(({ node }) => node.namespace));
  const groups = [...namespaces].flatMap((namespace) =>
    arrange(
      surveys.filter(({ node }) => node.namespace === namespace),
      fleet.filter((node) => node.namespace === namespace),
      options,
    ),
  );
  return { source: count(surveys.length, 'node'), groups, remarks: gathered(remarks) };
}

const NODES_NAMED = 5;

/** What is said of many nodes is said once. */
function gathered(remarks: readonly Remark[]): Remark[] {
  const alike = new Map<string, { remark: Remark; nodes: Set<string> }>();
  for (const remark of remarks) {
    const entry = alike.get(remark.message) ?? { remark, nodes: new Set() };
    alike.set(remark.message, entry);
    entry.nodes.add(remark.where);
  }
  return [...alike.values()].map(({ remark, nodes }) => ({
    ...remark,
    where: someOf([...nodes], NODES_NAMED),
  }));
}

function survey({ node, observed }: Reading, targets: Target[], surveyor: Surveyor, say: Say): Survey {
  const unread = new Map<string, Target[]>();
  const facts = targets.flatMap((target) => {
    const read = observed.get(target);
    if (read.kind === 'read') return surveyor.factsOf(target, read, say);
    unread.set(read.reason, [...(unread.get(read.reason) ?? []), target]);
    return [];
  });
  for (const [reason, lost] of unread) {
    const hint =
      !node.spec.ssh && lost.every(({ layer }) => layer === 'stored')
        ? ' (--scope active imports without it)'
        : '';
    say(
      'gap',
      `${lost.length === targets.length ? 'the node' : inWords(lost)} could not be read: ${reason}${hint}`,
    );
  }
  return {
    node,
    facts: new Map(facts.map((fact) => [slotOf(fact), fact])),
    lacksRow(fact) {
      const rows =
        TABLES[fact.table].rows === 'managed' && fact.field !== WHOLE ? observed.rows(fact) : undefined;
      return rows !== undefined && findRow(fact.table, rows, fact) === undefined;
    },
  };
}

/** `active traps, parameters and stored traps` */
function inWords(targets: readonly Target[]): string {
  const layers = [...new Set(targets.map(({ layer }) => layer))];
  const tablesOn = (layer: string): string[] =>
    targets.filter((one) => one.layer === layer).map(({ table }) => table);
  return layers.map((layer) => `${layer} ${tablesOn(layer).join(', ')}`).join(' and ');
}
