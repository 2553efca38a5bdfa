/** The simulated fleet, the configs as they stand, and all that reaches a node, in order. */
import { Cluster, Refusal, SimulatedNode, type WriteRequest } from '../../src/simulator/node/index.js';
import { AILMENTS } from './ailments.js';
import { HOUR, START } from './calendar.js';
import type { Ailment, Config, Edit, Incident, Member, Waiver } from './scenario.js';
import { FILTER_NAMES, SETTINGS } from './settings.js';
import { setByHand, stateOf, type State } from './state.js';

export interface Change {
  readonly path: string;
  readonly value: string;
}

/** A write that reached a node. */
export interface Sent {
  readonly node: string;
  readonly layer: string;
  readonly action: WriteRequest['action'];
  /** What it asked for. */
  readonly changes: readonly Change[];
  readonly refused: boolean;
  readonly before: State;
  readonly after: State;
  /** The other members of the node's cluster afterwards, by name. */
  readonly fellows: Readonly<Record<string, State>>;
  /** Times count the fleet's reads and writes. */
  readonly at: number;
  readBackAt: number;
  /** By the world's clock. */
  readonly time: number;
}

/** An ailment that struck. */
export interface Fall {
  readonly node: string;
  readonly ailment: Ailment;
  readonly at: number;
  readonly time: number;
}

/** A node at one moment. */
export interface Sight extends Member {
  readonly state: State;
  readonly down: boolean;
  /** It does not tell what runs on it. */
  readonly hides: boolean;
  readonly frail: Ailment | undefined;
  /** It once fell ill after a write, and not all of it runs well now. */
  readonly ailing: boolean;
  readonly refuses: string | undefined;
  readonly restarts: number;
}

export class Machine {
  readonly node: SimulatedNode;
  down = false;
  hides = false;
  failedTasks = 0;
  private frail: Ailment | undefined;
  private refuses: string | undefined;
  private hasFallen = false;
  private restarts = 0;

  constructor(
    readonly member: Member,
    private readonly world: World,
    cluster?: Cluster,
  ) {
    const applications = [{ name: 'ORDERS', servers: ['READ_SERVER'] }];
    const node = (this.node = new SimulatedNode({
      name: member.name,
      applications,
      cluster,
      now: () => world.now,
    }));
    node.log.intercept = ({ layer, table }) => {
      if (['everything', layer, table].includes(this.refuses)) throw new Refusal('NORIGHT');
    };
    const run = node.log.run.bind(node.log);
    node.log.run = (request, write) => {
      if (request.via === 'hand') return write();
      const before = stateOf(node);
      try {
        return run(request, write);
      } finally {
        world.sent.push({
          node: member.name,
          layer: request.layer,
          action: request.action,
          changes: changesOf(request),
          refused: node.writes.at(-1).refused !== undefined,
          before,
          after: stateOf(node),
          fellows: Object.fromEntries(
            [...world.machines]
              .filter(([, other]) => cluster && other !== this && other.node.cluster === cluster)
              .map(([name, other]) => [name, stateOf(other.node)]),
          ),
          at: ++world.time,
          readBackAt: Infinity,
          time: world.now,
        });
      }
    };
  }

  noteRead(layer: string) {
    const now = ++this.world.time;
    for (const sent of this.world.sent) {
      if (sent.node === this.member.name && sent.layer === layer)
        sent.readBackAt = Math.min(sent.readBackAt, now);
    }
  }

  sight(): Sight {
    const { member, down, hides, frail, refuses, restarts } = this;
    const ailing =
      this.hasFallen &&
      (this.failedTasks > 0 || this.node.acms.entitiesOf().some(({ state }) => state !== 'running'));
    return { ...member, ailing, state: stateOf(this.node), down, hides, frail, refuses, restarts };
  }

  suffer(incident: Incident) {
    const { node } = this;
    const partOf = ({ part }) => (part === 'ORDERS' ? { application: part } : part);
    switch (incident.kind) {
      case 'by hand':
        return incident.paths.forEach((path) => setByHand(node, path, incident.value));
      case 'restart':
        this.restarts++;
        return node.restart(partOf(incident));
      case 'stop':
        return node.stop(partOf(incident));
      case 'refuse':
        return void (this.refuses = incident.what);
      case 'frail':
        return void (this.frail = incident.ailment);
      case 'down':
        return void (this.down = true);
      case 'up':
        [this.down, this.hides, this.refuses, this.frail] = [false, false, undefined, undefined];
        node.start('qti');
        return node.start({ application: 'ORDERS' });
    }
  }

  /** Time passes. A frail node that has been written to falls ill, once. */
  age() {
    const { world, member, frail: ailment } = this;
    const written = world.sent.filter(({ node, refused }) => node === member.name && !refused);
    if (!ailment || written.length === 0) return;
    [this.frail, this.hasFallen] = [undefined, true];
    if (AILMENTS[ailment](this, written))
      world.falls.push({ node: member.name, ailment, at: ++world.time, time: world.now });
  }
}

export class World {
  readonly machines: Map<string, Machine>;
  configs: readonly Config[] = [];
  waivers: readonly Waiver[] = [];
  /** The writes of the present command, and the ailments. */
  sent: Sent[] = [];
  falls: Fall[] = [];
  time = 0;
  /** The clock, which only the test moves. */
  now = START;

  constructor(readonly members: readonly Member[]) {
    const clusters = new Map(
      members.flatMap(({ cluster }) =>
        cluster ? [[cluster.name, new Cluster(cluster.name, cluster.shares)]] : [],
      ),
    );
    this.machines = new Map(
      members.map((member) => [member.name, new Machine(member, this, clusters.get(member.cluster?.name))]),
    );
  }

  sights() {
    return [...this.machines.values()].map((machine) => machine.sight());
  }

  /** A command begins. */
  forget() {
    [this.sent, this.falls] = [[], []];
  }

  /** Someone waits for a wave. */
  pass(ms: number) {
    for (const machine of this.machines.values()) machine.age();
    this.now += ms;
  }

  take(step: Incident | Edit) {
    if (step.kind === 'wait') this.now = (Math.floor(this.now / HOUR) + step.hours) * HOUR;
    else if (step.kind === 'waive')
      this.waivers = [...this.waivers.filter(({ name }) => name !== step.waiver.name), step.waiver];
    else if (step.kind === 'drop') this.configs = this.configs.filter(({ name }) => name !== step.name);
    else if (step.kind === 'edit')
      this.configs = [...this.configs.filter(({ name }) => name !== step.config.name), step.config];
    else this.machines.get(step.node)?.suffer(step);
  }
}

function changesOf({ layer, table, action, key, fields }: WriteRequest): Change[] {
  const id =
    table === 'errorFilters'
      ? (Object.keys(FILTER_NAMES).find((code) => FILTER_NAMES[code] === key) ?? key)
      : key;
  const row = [table, id].filter(Boolean).join('/');
  const presence =
    action === 'set' ? [] : [{ path: `${layer}/${row}`, value: action === 'add' ? 'present' : 'absent' }];
  const values = Object.entries(fields)
    .filter(([field]) => action === 'set' || `${row}/${field}` in SETTINGS)
    .map(([field, value]) => ({ path: `${layer}/${row}/${field}`, value: String(value) }));
  return [...presence, ...values];
}
