/** A seed to a scenario. Nothing here looks at a node, so a seed means the same under any engine. */
import { diceFor, type Dice } from '../faults/dice.js';
import { withClusters } from './clusters.js';
import { NAME_LABEL } from './scenario.js';
import type { Command, Config, Declaration, Flags, Incident, Rollout, Scenario, Step } from './scenario.js';
import { BOUNDS, CUTS_ACCESS, isWritable, layersOf, nameOf, SETTINGS, tableOf } from './settings.js';

/** Settings that bear on each other. A sequence keeps to a few themes, so that its configs and people collide. */
const THEMES = [
  /max_logins|error_interval/,
  /parameters\/max_logins|snmp/,
  /parameters\/max_logins|snmp/,
  /tcp_enabled|interfaces\/rpc|error_interval/,
  /rpc_priority|cp_slots/,
  /cp_username|fillm/,
  /cp_username|cp\/fillm/,
  /acc\/ws/,
  /servers/,
  /applications|qti|error_interval/,
  /applications|tsc\/max_logins/,
  /traps|collections/,
  /traps\/acc/,
  /errorFilters/,
];
const CONFIG_NAMES = ['alpha', 'beta', 'gamma', 'delta'];

export function scenarioFor(seed: number): Scenario {
  return withClusters(new Generator(diceFor(seed)).scenario(), seed);
}

class Generator {
  private readonly nodes: string[];
  private readonly settings: string[];
  /** Those that configs declare. A guard must also mind the rest, which only people change. */
  private readonly declared: string[];
  /** The node that most rollouts name. */
  private readonly canary: string;
  /** The share of configs that have a rollout. */
  private readonly staging: number;
  /** How often nodes are down, stopped or refusing. */
  private readonly trouble: number;

  constructor(private readonly dice: Dice) {
    this.nodes = this.times(3, 5, (index) => `node${index + 1}`);
    const themes = this.times(1, 2, () => dice.one(THEMES));
    this.settings = Object.keys(SETTINGS).filter((name) => themes.some((theme) => theme.test(name)));
    const undeclared = dice.chance(0.5) ? dice.one(this.settings) : undefined;
    this.declared = this.settings.filter((name) => name !== undeclared);
    this.canary = dice.one(this.nodes);
    this.staging = dice.one([0, 0.4, 0.7]);
    this.trouble = dice.one([0, 0.3, 0.7]);
  }

  scenario(): Scenario {
    const { dice } = this;
    const members = this.nodes.map((name) => ({
      name,
      labels: {
        env: name === this.canary || dice.chance(0.1) ? 'staging' : 'prod',
        shard: dice.one(['a', 'b']),
      },
      ...this.maybe(0.03, () => ({ suspend: true })),
    }));
    const configs = this.times(1, 3, (index) => this.config(CONFIG_NAMES[index]));
    const staged = configs.find(({ rollout }) => rollout);
    if (staged && dice.chance(0.4)) configs.push(this.exception(staged));
    const steps: Step[] = [
      ...this.times(1, 5, () => this.byHand()).flat(),
      ...configs.map((config): Step => ({ kind: 'edit', config })),
      ...this.times(2, 3, (index) => [...(index > 0 ? this.edits() : []), ...this.episode()]).flat(),
    ];
    return { members, steps };
  }

  private episode(): Step[] {
    const { dice } = this;
    const before = dice.chance(this.trouble) ? [this.mishap()] : [];
    const change = dice.chance(0.35)
      ? [this.command('plan'), ...this.meanwhile(), this.command('apply --plan')]
      : [this.command('apply')];
    const rollbacks = dice.chance(0.4)
      ? this.times(1, 2, () => [...this.meanwhile(), this.command('rollback')])
      : [];
    const recoveries = dice.some(before, 0.6).map(({ node }): Step => ({ kind: 'up', node }));
    return [...before, ...change, ...rollbacks.flat(), ...recoveries];
  }

  private meanwhile(): Step[] {
    const { dice } = this;
    return this.times(0, 2, (): Step | Step[] => {
      const node = dice.one(this.nodes);
      if (dice.chance(this.trouble / 2)) return dice.chance(0.6) ? this.mishap() : { kind: 'up', node };
      if (dice.chance(0.65)) return this.byHand();
      return { kind: 'restart', node, part: dice.one(['openvms', 'openvms', 'manager', 'acms', 'ORDERS']) };
    }).flat();
  }

  private edits(): Step[] {
    return this.times(0, 2, (): Step | Step[] => {
      const name = this.dice.one(CONFIG_NAMES);
      if (this.dice.chance(0.25)) return this.byHand();
      return this.dice.chance(0.15) ? { kind: 'drop', name } : { kind: 'edit', config: this.config(name) };
    }).flat();
  }

  private mishap(): Incident {
    const { dice } = this;
    const node = dice.chance(0.3) ? this.canary : dice.one(this.nodes);
    const table = tableOf(dice.one(this.settings));
    if (['applications', 'servers'].includes(table) && dice.chance(0.6))
      return { kind: 'stop', node, part: 'ORDERS' };
    if (this.settings.includes('system/qti/retry_timer') && dice.chance(0.3))
      return { kind: 'stop', node, part: 'qti' };
    if (dice.chance(0.35)) return { kind: 'down', node };
    return { kind: 'refuse', node, what: dice.one(['everything', 'stored', 'stored', table]) };
  }

  private byHand(): Incident[] {
    const { dice } = this;
    const undeclared = this.settings.find((name) => !this.declared.includes(name));
    const setting = undeclared && dice.chance(0.5) ? undeclared : dice.one(this.settings);
    const all = layersOf(setting)
      .map((layer) => `${layer}/${setting}`)
      .filter(isWritable);
    const paths = dice.chance(0.6) ? all : [dice.one(all)];
    const value = dice.one(SETTINGS[setting].values);
    const nodes = dice.chance(0.3) ? dice.some(this.nodes, 0.7) : [dice.one(this.nodes)];
    return nodes.map((node) => ({ kind: 'by hand', node, paths, value }));
  }

  private config(name: string): Config {
    const { dice } = this;
    const declares: Declaration[] = [];
    for (const each of this.times(1, 3, () => this.declaration())) {
      if (!declares.some((other) => contradict(each, other) || contradict(other, each))) declares.push(each);
    }
    const stored = declares.every(({ setting }) => SETTINGS[setting].life !== 'running');
    const prunable = new Set(this.settings.filter((setting) => SETTINGS[setting].row).map(tableOf));
    return {
      name,
      ...this.maybe(0.7, () => ({ priority: dice.between(1, 6) })),
      ...this.maybe(0.2, () => ({ scope: stored && dice.chance(0.6) ? 'stored' : 'active' })),
      ...this.maybe(0.12, () => ({ mode: 'audit' })),
      ...this.maybe(0.3, () => ({ selector: this.selector() })),
      ...this.maybe(this.staging, () => ({ rollout: this.rollout() })),
      prune: dice.some([...prunable], 0.3),
      declares,
    };
  }

  /** Hides one of a config's values on a node that is likely to be its canary. */
  private exception({ rollout, declares }: Config): Config {
    const { setting, value, ...spelling } = this.dice.one(declares);
    const other = this.dice.one(SETTINGS[setting].values.filter((each) => each !== value));
    const selector = rollout.canarySelector ?? { [NAME_LABEL]: this.nodes[0] };
    return {
      name: 'delta',
      priority: 9,
      selector,
      prune: [],
      declares: [{ setting, value: other, ...spelling }],
    };
  }

  private declaration(): Declaration {
    const { dice } = this;
    const setting = dice.one(this.declared);
    const { values } = SETTINGS[setting];
    const value = setting in CUTS_ACCESS && dice.chance(0.85) ? values[0] : dice.one(values);
    return {
      setting,
      value,
      ...this.maybe(tableOf(setting) === 'errorFilters' ? 0.5 : 0, () => ({ byName: true })),
    };
  }

  private rollout(): Rollout {
    const { dice } = this;
    const named = () =>
      dice.chance(0.02) ? { env: 'stagin' } : dice.chance(0.6) ? { env: 'staging' } : this.selector();
    return {
      ...this.maybe(0.85, () =>
        dice.chance(0.55) ? { canarySelector: named() } : { canary: dice.one([1, 1, 2]) },
      ),
      ...this.maybe(0.4, () => ({ batchSize: dice.between(1, 2) })),
      ...this.maybe(0.25, () => ({ maxFailures: dice.between(0, 1) })),
    };
  }

  private command(kind: Command['kind']): Command {
    const flags: Flags = {
      ...this.maybe(0.12, () => ({ selector: this.selector() })),
      ...this.maybe(0.12, () => ({ maxDeletes: this.dice.between(0, 2) })),
      ...this.maybe(kind === 'plan' ? 0 : 0.18, () => this.rollout()),
    };
    return { kind, flags };
  }

  private selector() {
    const { one } = this.dice;
    return one([
      { env: 'prod' },
      { env: 'prod' },
      { shard: one(['a', 'b']) },
      { [NAME_LABEL]: one(this.nodes) },
    ]);
  }

  private maybe(probability: number, make: () => object) {
    return this.dice.chance(probability) ? make() : {};
  }

  private times<T>(least: number, most: number, make: (index: number) => T) {
    return Array.from({ length: this.dice.between(least, most) }, (_, index) => make(index));
  }
}

/** Whether one config that said both would be invalid on its own. */
function contradict(one: Declaration, other: Declaration) {
  const { row } = SETTINGS[one.setting];
  if (one.setting === other.setting) return true;
  if (row !== undefined && row === SETTINGS[other.setting].row) return one.value === 'absent';
  const bounded = BOUNDS.some(([low, high]) => nameOf(low) === one.setting && nameOf(high) === other.setting);
  if (bounded) return Number(one.value) > Number(other.value);
  return (
    one.setting === 'parameters/max_logins' &&
    one.value === '1' &&
    other.setting === 'interfaces/snmp' &&
    other.value === 'enabled'
  );
}
