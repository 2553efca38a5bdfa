/** A saved plan and a rollback need no manifests. Where some are given, what they say today holds writes too. */
import { InputError } from '../../io/errors.js';
import { ConfigIndex } from '../../manifests/config-index.js';
import type { Manifests } from '../../manifests/load.js';
import { isError } from '../../manifests/problem.js';
import { WaiverIndex } from '../../manifests/waivers.js';
import { scheduleOf, type Controls } from '../../model/controls.js';
import { desiredTable, rivalsOf, type Desired, type Refusal, type Setting } from '../../model/desired.js';
import { neighboursAmong } from '../../model/neighbours.js';
import { displayName, type AcmsNode } from '../../model/node.js';
import { isRow } from '../../model/rows.js';
import { isInForce, type Waiver } from '../../model/waiver.js';
import type { NodePlan } from '../../reconcile/plan/plan.js';
import { arrivesAt } from '../../reconcile/plan/shared.js';
import type { Write } from '../../reconcile/port.js';
import { count } from '../../text/words.js';
import type { ConnectionFlags, JournalFlags, ManifestFlags, TodayFlags } from '../flags.js';
import type { Terminal } from '../terminal/terminal.js';
import { readManifests, showProblems } from './load.js';

type Flags = ManifestFlags & TodayFlags & JournalFlags & ConnectionFlags;
type Declared = Pick<Manifests, 'nodes' | 'configs' | 'waivers'>;

/** `nodes` are those of the plan or the run, as they were then. */
export async function loadToday(flags: Flags, nodes: readonly AcmsNode[], terminal: Terminal): Promise<Today> {
  const given = flags.filename !== undefined || flags.kustomize !== undefined;
  if (given && !flags.manifests)
    terminal.err('warning: the manifests are not read, so what they waive or hold today may be written over');
  if (!given || !flags.manifests) return new Today({ nodes: [], configs: [], waivers: [] }, nodes);
  const manifests = await readManifests(flags, { keyless: true });
  showProblems(manifests.problems, terminal);
  const errors = manifests.problems.filter(isError).length;
  if (errors === 0) return new Today(manifests, nodes);
  throw new InputError(
    `${count(errors, 'error')} in the manifests, so today's waivers are not known and no node was contacted; fix them, or pass --no-manifests to go on without`,
  );
}

export class Today {
  private readonly nodes: ReadonlyMap<string, AcmsNode>;
  private readonly neighbours: ReadonlyMap<AcmsNode, AcmsNode[]>;
  private readonly waivers: WaiverIndex;
  private readonly configs: ConfigIndex;

  constructor(
    private readonly declared: Declared,
    earlier: readonly AcmsNode[],
  ) {
    this.nodes = new Map([...earlier, ...declared.nodes].map((node) => [displayName(node), node]));
    this.neighbours = neighboursAmong([...this.nodes.values()]);
    this.waivers = new WaiverIndex(declared.waivers.filter((waiver) => isInForce(waiver, new Date())));
    this.configs = new ConfigIndex(declared.configs);
  }

  /** A rollback waits for no window and no suspended config. */
  forRollback(node: AcmsNode, earlier?: Controls): Controls | undefined {
    const waivers = distinct([...(earlier?.waivers ?? []), ...this.waiversOn(node)]);
    return waivers.length > 0 ? { waivers, schedules: [] } : undefined;
  }

  /** The plan with today's controls beside its own. Neither lifts the other's. */
  forPlan(plan: NodePlan): NodePlan {
    const node = this.present(plan.node);
    const [first] = plan.writes;
    if (first && node.spec.suspend && !plan.node.spec.suspend) {
      const message = 'the node has been suspended since the plan was made';
      const refusal: Refusal = { table: first.table, layer: first.layer, reason: 'Stale', message, sources: [] };
      return { ...plan, writes: [], refusals: [refusal] };
    }
    const sides = [node, ...(this.neighbours.get(node) ?? []).filter(({ spec }) => !spec.suspend)].map(
      (each) => ({ each, desired: this.configs.desired(each) }),
    );
    // A config that was added or renamed since holds the values that it has now, also through a shared file.
    const writes = plan.writes.map((write) => {
      const owners = sides
        .filter(({ each }) => arrivesAt(write, node, each))
        .flatMap(({ desired }) =>
          ownersOf(write, desired).filter((owner) =>
            desired.configs.some((config) => config.name === owner && scheduleOf(config) !== undefined),
          ),
        );
      return { ...write, sources: distinct([...write.sources, ...owners]) };
    });
    const sources = new Set(writes.flatMap((write) => write.sources));
    const today = this.declared.configs.filter(({ name, namespace }) => namespace === node.namespace && sources.has(name));
    // One that has gone to audit mode keeps its say over the writes that it once asked for.
    const schedules = distinct([...(plan.controls?.schedules ?? []), ...today.flatMap((config) => scheduleOf({ ...config, mode: 'enforce' }) ?? [])]);
    const waivers = distinct([...(plan.controls?.waivers ?? []), ...this.waiversOn(node)]);
    return waivers.length + schedules.length > 0 ? { ...plan, writes, controls: { waivers, schedules } } : plan;
  }

  /** The node as today's manifests have it, or else as it was. */
  present(node: AcmsNode): AcmsNode {
    return this.nodes.get(displayName(node)) ?? node;
  }

  private waiversOn(earlier: AcmsNode): Waiver[] {
    const node = this.present(earlier);
    return this.waivers.bearingOn(node, this.neighbours.get(node) ?? []);
  }
}

function ownersOf(write: Write, desired: Desired): readonly string[] {
  const table = desiredTable(desired, write);
  const row = table?.rows.find((each) => isRow(write.table, write, each));
  if (!row) return write.action === 'set' ? [] : (table?.pruners ?? []);
  return [
    ...(write.action === 'set' ? [] : askersOf(row.presence)),
    ...Object.keys(write.values)
      .filter((field) => write.values[field] !== write.before[field])
      .flatMap((field) => askersOf(row.fields.get(field))),
  ];
}

/** Both sides of a conflict have their say. */
function askersOf(setting: Setting | undefined): string[] {
  return setting ? [...setting.askers, ...rivalsOf(setting).map(({ config }) => config.name)] : [];
}

function distinct<T>(items: readonly T[]): T[] {
  return [...new Map(items.map((item) => [JSON.stringify(item), item])).values()];
}
