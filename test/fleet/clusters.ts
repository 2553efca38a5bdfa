/** Makes clusters of the nodes of some scenarios. It has dice of its own, so the other scenarios are untouched. */
import { diceFor, type Dice } from '../faults/dice.js';
import { NAME_LABEL, type Config, type Scenario, type Step } from './scenario.js';

const SHARE_OF_SEEDS = 0.25;
const ALL = ['config', 'filters', 'acmsgen', 'accounts'];

/** What two members may be asked for that chance seldom brings together: a setting and a value for each. */
const PAIRS = [
  ['parameters/max_logins', '1', 'interfaces/snmp', 'enabled'],
  ['parameters/max_logins', '1', 'interfaces/snmp', 'enabled'],
  ['system/acc/wsquota', '12000', 'system/acc/wsextent', '10000'],
  ['parameters/error_interval', '11', 'parameters/error_interval', '12'],
  ['system/tsc/cp_slots', '5', 'system/tsc/cp_slots', '8'],
  ['errorFilters/664', 'present', 'errorFilters/664', 'absent'],
  ['traps/acc/*/exists/min', '1', 'traps/acc/*/exists/severity', 'fatal'],
];

export function withClusters(scenario: Scenario, seed: number): Scenario {
  const dice = diceFor(Math.imul(seed, 0x9e3779b1) ^ 0x5bd1e995);
  if (!dice.chance(SHARE_OF_SEEDS)) return scenario;
  const names = scenario.members.map(({ name }) => name);
  const from = dice.between(0, names.length - 2);
  const first = names.slice(from, from + dice.between(2, 4));
  const rest = names.filter((name) => !first.includes(name));
  const clusters = [first, ...(rest.length > 1 && dice.chance(0.3) ? [rest] : [])].map((nodes, index) => ({
    nodes,
    cluster: { name: `CL${index + 1}`, shares: dice.chance(0.6) ? ALL : dice.some(ALL, 0.6) },
  }));
  const members = scenario.members.map((member) => {
    const { cluster } = clusters.find(({ nodes }) => nodes.includes(member.name)) ?? {};
    return { ...member, ...(cluster && { cluster }) };
  });
  const drops = scenario.steps.flatMap((step): Step[] =>
    step.kind === 'edit' ? [{ kind: 'drop', name: step.config.name }] : [],
  );
  const finale = dice.chance(0.6) ? twoWishes(dice, first) : failingMember(dice, first);
  return {
    members,
    steps: [...scenario.steps, ...new Map(drops.map((drop) => [drop.name, drop])).values(), ...finale],
  };
}

function edit(name: string, declares: Config['declares'], more: Partial<Config> = {}): Step {
  return { kind: 'edit', config: { name, prune: [], declares, ...more } };
}

function twoWishes(dice: Dice, [one, other]: string[]): Step[] {
  const [setting, value, otherSetting, otherValue] = dice.one(PAIRS);
  const on = (name: string) => ({ selector: { [NAME_LABEL]: name } });
  return [
    edit('alpha', [{ setting, value }], on(one)),
    edit('beta', [{ setting: otherSetting, value: otherValue }], on(other)),
    { kind: 'apply', flags: dice.chance(0.3) ? on(one) : {} },
  ];
}

/** The first member takes some of its writes and refuses the rest, so that it is undone. */
function failingMember(dice: Dice, [node]: string[]): Step[] {
  const declares = [
    { setting: 'parameters/error_interval', value: dice.one(['11', '12']) },
    { setting: 'errorFilters/12', value: 'present' },
    { setting: 'applications/ORDERS/max_tasks', value: dice.one(['50', '70']) },
  ];
  return [
    edit('alpha', declares),
    { kind: 'refuse', node, what: 'applications' },
    { kind: 'apply', flags: {} },
    { kind: 'rollback', flags: {} },
  ];
}
