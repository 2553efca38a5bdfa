/** One schedule: a node, a config, an audit and an apply that both meet mishaps, and then a calm run. */
import { rm } from 'node:fs/promises';
import { connector } from '../../src/drivers/connect.js';
import { loadProtocol } from '../../src/drivers/rpc/index.js';
import { readRun } from '../../src/history/reader.js';
import { openJournal } from '../../src/history/writer.js';
import { parseManifests } from '../../src/manifests/load.js';
import { desiredFor } from '../../src/manifests/merge.js';
import { reportOf } from '../../src/reconcile/plan/report.js';
import { planNode, reconcileNode } from '../../src/reconcile/reconcile.js';
import { OPEN } from '../../src/reconcile/rollout/gate.js';
import { fromManifests } from '../../src/reconcile/sources/manifests.js';
import { openNodes, SITE_IDL } from '../support/fleet.js';
import { CONTROLS, controlled, type Control } from './controls.js';
import { declare, isMet, presenceOf } from './declaration.js';
import { diceFor } from './dice.js';
import { drawMishaps, heal, inflict, type Mishap } from './mishaps.js';
import { meddle } from './settings.js';
import { falseClaims, unaccountedWrites, undeclaredChanges, unmetWishes } from './verdicts.js';
import { Witness } from './witness.js';

/** Under faults a timeout that load causes is only one more fault. A calm run must never meet one. */
const FAULTY_TIMEOUT_MS = 600;
const CALM_TIMEOUT_MS = 120_000;

const protocols = { bundled: await loadProtocol({}), site: await loadProtocol({ idl: SITE_IDL }) };
const log = { debug() {}, info() {}, warn() {}, error() {} };

export interface Choices {
  idl: 'bundled' | 'site';
  activeVia: 'rpc' | 'ssh';
  scope: 'both' | 'active' | 'stored';
  /** The share of all settings that is declared. */
  density: number;
  undo: boolean;
  messy: boolean;
  timeoutMs: number;
  /** What holds writes back until the calm run. */
  control: Control;
  auditMishaps?: readonly Mishap[];
  applyMishaps?: readonly Mishap[];
  /** Stands between the engine and its ports, to prove that the verdicts can fail. */
  tamper?: { driver?(driver, served); journal?(journal) };
}

/** Everything but timing follows from `seed`. `folder` takes the journals. */
export async function runSchedule(seed: number, folder: string, fixed: Partial<Choices> = {}) {
  const dice = diceFor(seed);
  const choices: Choices = {
    idl: dice.one(['bundled', 'site']),
    activeVia: dice.one(['rpc', 'rpc', 'rpc', 'ssh']),
    scope: dice.one(['both', 'both', 'both', 'active', 'active', 'active', 'active', 'stored']),
    density: dice.one([0.15, 0.3, 0.5]),
    undo: dice.chance(0.7),
    messy: dice.chance(0.2),
    timeoutMs: FAULTY_TIMEOUT_MS,
    control: CONTROLS[seed % CONTROLS.length],
    ...fixed,
  };
  const { idl, activeVia, messy, timeoutMs } = choices;
  const fleet = await openNodes(1, {
    idl: idl === 'site' ? SITE_IDL : undefined,
    activeVia,
    ssh: { quirks: { banner: messy, loginMessages: messy, nuls: messy } },
    lateMs: timeoutMs * dice.one([0.3, 1.2]),
  });
  try {
    const [served] = fleet.nodes;
    served.node.byHand.stored.setParameters({ max_rpc_return_recs: dice.one([2, 3, 20]) });
    await served.restart();
    for (let changes = dice.between(0, 40); changes > 0; changes--) meddle(served.node, dice);
    return { seed, choices, ...(await play(fleet, choices, dice, folder)) };
  } finally {
    await Promise.all([fleet.close(), rm(folder, { recursive: true, force: true })]);
  }
}

async function play(fleet, choices: Choices, dice, folder: string) {
  const [served] = fleet.nodes;
  const { acmsNode, node } = served;
  const { spec, wishes } = declare(dice, choices.scope, choices.density);
  const control = controlled(choices.control, { spec, wishes }, diceFor(wishes.length));
  const { configs, waivers, problems } = parseManifests(control.manifests, 'wanted.json');
  const errors = problems.filter(({ severity }) => severity === 'error');
  if (errors.length > 0) throw new Error(`the schedule's config is invalid: ${JSON.stringify(errors)}`);
  const desired = { ...desiredFor(acmsNode, configs), waivers };
  const witness = new Witness(node, folder);
  const breaches: string[] = [];
  const struck = [];

  /** One run of the engine on a new session, judged on its report and its journal. */
  async function pass(name: string, mishaps: readonly Mishap[], work) {
    const controller = new AbortController();
    const hits = inflict(served, mishaps, { witness, dice, stop: () => controller.abort() });
    const timeoutMs = mishaps.length > 0 ? choices.timeoutMs : CALM_TIMEOUT_MS;
    const real = connector({
      protocol: protocols[choices.idl],
      credentials: fleet.credentials,
      timeoutMs,
      log,
    })(acmsNode);
    const { driver = (one) => one, journal: wrap = (one) => one } = choices.tamper ?? {};
    const session = { driver: (target) => driver(real.driver(target), served), close: () => real.close() };
    const journal = openJournal(folder, { command: 'apply', user: 'test' });
    const [since, firstWrite] = [witness.now, witness.writes.length];
    const options = {
      maxDeletes: 100,
      signal: controller.signal,
      journal: wrap(journal),
      undo: choices.undo,
      pause: async () => {},
    };

    const plan = await work(session, options).finally(() => Promise.all([real.close(), journal.close()]));
    const { report } = reportOf(plan, { takenAt: '' });
    const entries = journal.isEmpty ? [] : (await readRun(folder, journal.id)).entries;
    const disturbedAt = witness.disturbedAt > since ? witness.disturbedAt : -1;
    const writes = witness.writes.slice(firstWrite);
    const found = [
      ...falseClaims(report, wishes, witness, since),
      ...unaccountedWrites(entries, writes, disturbedAt),
    ];
    breaches.push(...found.map((breach) => `${name}: ${breach}`));
    struck.push(...hits);
    await heal(served, witness);
    return { writes, report };
  }
  const source = fromManifests(acmsNode, desired, () => control.now(witness));
  const audit = (session, options) => planNode(source, session, options);
  const apply = async (session, options) =>
    (await reconcileNode(source, session, { ...options, gate: OPEN })).after;

  const rowsToWrite = wishes
    .filter((wish) => wish.writable && !isMet(wish, witness.moments[0]))
    .map(({ path }) => presenceOf(path) ?? path.replace(/\w+$/, ''));
  const auditMishaps = choices.auditMishaps ?? (dice.chance(0.3) ? drawMishaps(dice, 0) : []);
  const applyMishaps = choices.applyMishaps ?? drawMishaps(dice, new Set(rowsToWrite).size);

  if (auditMishaps.length > 0) {
    const { writes } = await pass('audit', auditMishaps, audit);
    if (writes.length > 0) breaches.push('audit: it wrote');
  }
  const faulty = await pass('apply', applyMishaps, apply);
  breaches.push(...control.breachesBy(faulty.writes));
  control.end();
  await pass('next run', [], async (session, options) => {
    await apply(session, options);
    breaches.push(...unmetWishes(wishes, node.snapshot()));
    const plan = await audit(session, options);
    const left = [...plan.writes, ...plan.refusals, ...plan.findings.filter(({ type }) => type === 'Unread')];
    if (left.length > 0) breaches.push(`not converged: a further plan holds ${JSON.stringify(left)}`);
    return plan;
  });
  breaches.push(...undeclaredChanges(wishes, witness));
  return {
    breaches,
    struck,
    spec,
    mishaps: { auditMishaps, applyMishaps },
    writes: faulty.writes.length,
    held: control.heldOf(witness.moments[0]),
  };
}
