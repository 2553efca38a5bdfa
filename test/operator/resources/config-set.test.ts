import { expect, it } from 'vitest';
import { matches, parseSelector } from '../../../src/model/selector.js';
import { ConfigSet, selectorsOf } from '../../../src/operator/resources/config-set.js';
import { NodeSet } from '../../../src/operator/resources/node-set.js';

const SELECTORS = [
  'env=a',
  'env in (a,b,a)',
  'env!=a',
  'site',
  '!site',
  'env=b,site=x',
  'acmsoperator.io/name=n3',
];

it('the indexes find what trying every pair finds, while nodes and configs come, change and go', () => {
  let seed = 1;
  const pick = (choices) => choices[(seed = (seed * 48271) % 2147483647) % choices.length];
  const selector = () => parseSelector(pick(SELECTORS));
  const names = (entries) => entries.map(({ name }) => name).sort();
  const [configSet, nodeSet, configs, nodes] = [new ConfigSet(), new NodeSet(), new Map(), new Map()];
  const numbers = Array.from({ length: 150 }, (_, n) => n);
  for (let step = 0; step < 600; step++) {
    const [name, key] = [`c${pick(numbers)}`, `n${pick(numbers) % 9}`];
    const earlier = pick([undefined, { selector: selector() }]);
    const config = pick([1, 1, 0]) ? { name, parsed: {}, selector: selector(), earlier } : undefined;
    configSet.update(name, config);
    configs.set(name, config);
    const labels = { env: pick(['a', 'b', 'c']), ...pick([{}, { site: 'x' }]) };
    const node = {
      key,
      name: key,
      namespace: 'default',
      labels,
      parsed: {},
      deleting: pick([false, false, true]),
    };
    nodeSet.update(nodes.get(key), node);
    nodes.set(key, node);

    const near = [...configs.values()].filter(
      (each) => each && selectorsOf(each).some((one) => matches(one, node)),
    );
    expect(names(configSet.near(node))).toEqual(names(near));
    const wanted = selector();
    const matching = [...nodes.values()].filter((each) => !each.deleting && matches(wanted, each));
    expect(names(nodeSet.matching('default', wanted))).toEqual(names(matching));
  }
});
