/** Puts a scenario under change control: waivers, windows, soaks, frail nodes, and a clock that moves. */
import { diceFor, type Dice } from '../faults/dice.js';
import { AILMENTS } from './ailments.js';
import { localHourOf } from './calendar.js';
import { scenarioFor } from './generator.js';
import { isCommand, NAME_LABEL } from './scenario.js';
import type { Command, Config, Scenario, Step, Waived, Window } from './scenario.js';
import { LAYERS, ROWS, SETTINGS, tableOf } from './settings.js';

/** How much of each a sequence has, so that it is met both alone and with the others. */
const MIXES = [
  { waivers: 0.9, windows: 0, soaks: 0 },
  { waivers: 0, windows: 0.7, soaks: 0 },
  { waivers: 0, windows: 0, soaks: 0.8 },
  { waivers: 0.6, windows: 0.4, soaks: 0 },
  { waivers: 0.5, windows: 0.4, soaks: 0.7 },
];

export function controlledScenarioFor(seed: number, drilled = false): Scenario {
  // Seeds of its own, since the plain ones are played anyway.
  const plain = scenarioFor(seed + 1_000_000);
  const controls = new Controls(diceFor(Math.imul(seed, 0x85ebca6b) ^ 0x27d4eb2f), plain);
  return {
    ...plain,
    steps: [
      ...(drilled ? controls.drill() : []),
      ...plain.steps.flatMap((step) => controls.around(step)),
      ...controls.finale(),
    ],
  };
}

class Controls {
  private readonly mix: (typeof MIXES)[number];
  private readonly configs = new Map<string, Config>();
  /** About: a soak takes time too. */
  private hour = 0;

  constructor(
    private readonly dice: Dice,
    private readonly plain: Scenario,
  ) {
    this.mix = dice.one(MIXES);
  }

  around(step: Step): Step[] {
    if (step.kind === 'drop') this.configs.delete(step.name);
    if (step.kind === 'edit') return [{ kind: 'edit', config: this.controlled(step.config) }];
    return isCommand(step) ? this.before(step) : [step];
  }

  /** A window that opens, a waiver that expires and a wave that falls ill, for when few sequences are played. */
  drill(): Step[] {
    const { dice } = this;
    const setting = 'parameters/error_interval';
    const edit = (value: string, more: Partial<Config>): Step => ({
      kind: 'edit',
      config: { name: 'drill', scope: 'active', prune: [], declares: [{ setting, value }], ...more },
    });
    const node = dice.one(['node1', 'node2']);
    return [
      edit('11', { windows: [{ kind: 'deny', until: ++this.hour }] }),
      {
        kind: 'waive',
        waiver: {
          name: 'drill',
          selector: { [NAME_LABEL]: 'node3' },
          settings: [{ setting }],
          expires: ++this.hour,
        },
      },
      { kind: 'wait', hours: 1 },
      { kind: 'wait', hours: 1 },
      edit('12', {
        rollout: { canary: 1, batchSize: 1, soak: 5, ...(dice.chance(0.7) && { onFailure: 'rollback' }) },
      }),
      { kind: 'frail', node, ailment: dice.one(Object.keys(AILMENTS)) },
      { kind: 'apply', flags: {} },
      { kind: 'drop', name: 'drill' },
      { kind: 'up', node },
    ];
  }

  /** What was held is fixed once its time has come. */
  finale(): Step[] {
    const recoveries = this.plain.members.map(({ name }): Step => ({ kind: 'up', node: name }));
    return [...recoveries, this.wait(), { kind: 'apply', flags: {} }];
  }

  private before({ kind, flags }: Command): Step[] {
    const { dice, mix } = this;
    const fresh = kind === 'apply' || kind === 'plan';
    const ignores = kind.startsWith('apply') && dice.chance(mix.windows / 2);
    return [
      ...(!fresh && dice.chance(mix.windows / 2) ? this.freeze() : []),
      ...(dice.chance(0.35) ? [this.wait()] : []),
      ...(dice.chance(fresh ? mix.waivers : mix.waivers / 2) ? this.waive() : []),
      ...(kind.startsWith('apply') && dice.chance(mix.soaks * 0.8) ? this.frailty() : []),
      {
        kind,
        flags: { ...flags, ...(ignores && { ignoreWindows: true }) },
        informed: !fresh && dice.chance(0.7),
      },
      ...(kind === 'apply' && dice.chance(mix.waivers / 2) ? [{ kind: 'drift', flags: {} } as const] : []),
    ];
  }

  /** It comes after a plan, or before a rollback, which it must not hold. */
  private freeze(): Step[] {
    const windows = [{ kind: 'deny', until: this.hour + 2 } as const];
    return [...this.configs.values()]
      .slice(0, 1)
      .map((config) => ({ kind: 'edit', config: { ...config, windows } }));
  }

  private wait(): Step {
    const hours = this.dice.between(1, 2);
    this.hour += hours;
    return { kind: 'wait', hours };
  }

  private controlled(plain: Config): Config {
    const { dice, mix } = this;
    const config = { ...plain };
    if (dice.chance(mix.windows))
      config.windows = Array.from({ length: dice.one([1, 1, 2]) }, () => this.window());
    if (dice.chance(mix.windows / 5)) config.suspend = true;
    if (dice.chance(mix.soaks))
      config.rollout = {
        ...(plain.rollout ?? { canary: 1, batchSize: dice.between(1, 2) }),
        ...(dice.chance(0.85) && { soak: dice.one([5, 40, 70]) }),
        ...(dice.chance(0.55) && { onFailure: 'rollback' }),
      };
    if (config.rollout?.soak > 30 && dice.chance(mix.windows))
      config.windows = [{ kind: 'allow', until: this.hour + 1 }];
    this.configs.set(config.name, config);
    return config;
  }

  private window(): Window {
    const { dice } = this;
    const [kind, from, hours] = [
      dice.one(['allow', 'deny']),
      this.hour + dice.between(-1, 2),
      dice.between(1, 3),
    ];
    if (dice.chance(0.5)) return { kind, daily: localHourOf(from), hours };
    return { kind, ...dice.one([{ from }, { until: from + 1 }, { from, until: from + hours }]) };
  }

  private waive(): Step[] {
    const { dice } = this;
    const wanted = [...this.configs.values()].flatMap(({ declares, prune }) => [
      ...declares.map(({ setting }) => setting),
      ...ROWS.filter((row) => prune.includes(tableOf(row))),
    ]);
    if (wanted.length === 0) return [];
    const waiver = {
      name: dice.one(['inc-1', 'inc-2']),
      selector: dice.one([
        undefined,
        { shard: 'a' },
        { env: 'staging' },
        ...Array(3).fill({ [NAME_LABEL]: this.node() }),
      ]),
      settings: Array.from({ length: dice.one([1, 1, 2]) }, () => this.waived(dice.one(wanted))),
      expires: this.hour + dice.between(1, 2),
    };
    return [{ kind: 'waive', waiver }];
  }

  /** The setting itself, or what it is a part of, or another field of its row. */
  private waived(wanted: string): Waived {
    const { dice } = this;
    const { row = wanted.replace(/\/\w+$/, '') } = SETTINGS[wanted];
    const table = wanted.match(/^(system\/)?\w+/)[0];
    const sibling = dice.one(Object.keys(SETTINGS).filter((name) => name.startsWith(row)));
    const setting = dice.one([wanted, wanted, wanted, sibling, row, table]);
    if (table === 'errorFilters') return { setting, byName: setting !== table && dice.chance(0.5) };
    return { setting, ...(dice.chance(0.3) && { layer: dice.one(LAYERS) }) };
  }

  private frailty(): Step[] {
    const nodes = new Set([this.node(), this.node()]);
    return [...nodes].map((node) => ({ kind: 'frail', node, ailment: this.dice.one(Object.keys(AILMENTS)) }));
  }

  private node() {
    return this.dice.one(this.plain.members).name;
  }
}
