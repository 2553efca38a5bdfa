/** Takes out of a scenario whatever its failure does not need. */
import type { Scenario } from './scenario.js';

const OPTIONAL =
  /^(priority|scope|mode|selector|rollout|canary|canarySelector|batchSize|maxFailures|maxDeletes|suspend|windows|soak|onFailure|ignoreWindows|layer|byName)$/;

/** Each way to leave out one item of a list, or one optional field. */
function* smaller(value) {
  if (Array.isArray(value)) {
    for (const index of value.keys()) yield value.toSpliced(value.length - 1 - index, 1);
    for (const [index, item] of value.entries())
      for (const less of smaller(item)) yield value.with(index, less);
  } else if (typeof value === 'object') {
    for (const key of Object.keys(value).reverse()) {
      const { [key]: inner, ...rest } = value;
      if (OPTIONAL.test(key)) yield rest;
      for (const less of smaller(inner)) yield { ...value, [key]: less };
    }
  }
}

export async function shrink(scenario: Scenario, stillFails: (scenario: Scenario) => Promise<boolean>) {
  let least = scenario;
  for (let tried = 0, candidates = [...smaller(least)]; tried < candidates.length;) {
    if (await stillFails(candidates[tried])) candidates = [...smaller((least = candidates[tried]))];
    else tried++;
  }
  if (least !== scenario) await shrink(least, stillFails);
}
