/** `npm run bench [-- SCENARIO...]`. A missed target is a figure; only a run that failed its job is an error. */
import { availableParallelism, cpus, loadavg, totalmem, type } from 'node:os';
import { messageOf } from '../src/io/errors.js';
import { columns } from '../src/report/formats/columns.js';
import { cellsOf, type Figure } from './figure.js';
import { ansible } from './scenarios/ansible.js';
import { bothLayers } from './scenarios/both-layers.js';
import { drift } from './scenarios/drift.js';
import { engine } from './scenarios/engine.js';
import { jump } from './scenarios/jump.js';
import { oneAtATime } from './scenarios/one-at-a-time.js';
import { operator } from './scenarios/operator.js';
import { operatorBothLayers } from './scenarios/operator-both-layers.js';
import { operatorShards } from './scenarios/operator-shards.js';
import { operatorSoak } from './scenarios/operator-soak.js';
import { overrides } from './scenarios/overrides.js';
import { scale } from './scenarios/scale.js';
import { serve } from './scenarios/serve.js';
import { silent } from './scenarios/silent.js';
import { validate } from './scenarios/validate.js';
import { buildPrograms, inWorkspace, type Scenario } from './workspace.js';

// `scale` listens on 20,000 ports, so it goes before closed connections have tied up the rest.
// Those that it ties up itself come free during `one-at-a-time`, which needs few.
const SCENARIOS = new Map<string, Scenario>([
  ['validate', validate],
  ['overrides', overrides],
  ['scale', scale],
  ['one-at-a-time', oneAtATime],
  ['drift', drift],
  ['engine', engine],
  ['silent', silent],
  ['both-layers', bothLayers],
  ['jump', jump],
  ['ansible', ansible],
  ['serve', serve],
  ['operator', operator],
  ['operator-both-layers', operatorBothLayers],
  ['operator-shards', operatorShards],
  ['operator-soak', operatorSoak],
]);

function machine(): string {
  const memory = `${Math.round(totalmem() / 2 ** 30)} GiB`;
  const processor = `${availableParallelism()} x ${cpus()[0]?.model ?? 'unknown CPU'}`;
  return `${processor}, ${memory}, ${type()}, Node ${process.version}; load ${loadavg()[0]?.toFixed(2) ?? '?'} at the start`;
}

async function main(names: readonly string[]): Promise<void> {
  const unknown = names.find((name) => !SCENARIOS.has(name));
  if (unknown !== undefined)
    throw new Error(`there is no scenario ${unknown}; choose from ${[...SCENARIOS.keys()].join(', ')}`);

  const hardware = machine();
  const programs = await buildPrograms();
  const figures: Figure[] = [];
  for (const [name, scenario] of SCENARIOS) {
    if (names.length > 0 && !names.includes(name)) continue;
    console.error(`[${Math.round(process.uptime())} s] ${name}`);
    try {
      figures.push(...(await inWorkspace(programs, scenario)));
    } catch (error) {
      console.error(`error: ${name}: ${messageOf(error)}`);
      process.exitCode = 1;
    }
  }
  const table = columns([['Work', 'Measured', 'Target', 'Result'], ...figures.map(cellsOf)]);
  console.log(['', ...table, '', `${hardware}; ${Math.round(process.uptime())} s in all`].join('\n'));
}

// These would change what is measured. Extra certificates alone add tens of milliseconds to every start of Node.
for (const name of Object.keys(process.env)) {
  if (/^(NODE_OPTIONS|NODE_EXTRA_CA_CERTS|ACMSCTL_.*|ANSIBLE_.*)$/.test(name))
    Reflect.deleteProperty(process.env, name);
}
// Exit handlers stop the servers and remove the scratch folders.
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => process.exit(1));

await main(process.argv.slice(2)).catch((error: unknown) => {
  console.error(`error: ${messageOf(error)}`);
  process.exitCode = 1;
});
