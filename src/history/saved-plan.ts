/** A plan as a file: what `plan --out` writes and `apply --plan` reads. It holds no secret. */
import { dataOf } from '../data/parsed.js';
import { InputError } from '../io/errors.js';
import { MIB, readText } from '../io/read-text.js';
import { replaceFile } from '../io/replace-file.js';
import { decodeDuration, decodeInstant } from '../manifests/decode-times.js';
import { decodeWindows } from '../manifests/decode-windows.js';
import { pathText, type Complain } from '../manifests/problem.js';
import { TABLES } from '../model/catalogue/index.js';
import { SOAK_LIMITS } from '../model/config.js';
import { API_VERSION, displayName } from '../model/node.js';
import { isRow, rowKey, settingLabel } from '../model/rows.js';
import { matches } from '../model/selector.js';
import { fieldOf } from '../model/table.js';
import { acceptable } from '../model/values.js';
import type { NodePlan } from '../reconcile/plan/plan.js';
import type { Write } from '../reconcile/port.js';
import type { Rollout } from '../reconcile/rollout/policies.js';
import { NODE_PLAN, ROLLOUT, TEXT, array, complaintOf, guard, record } from './shapes.js';

export const MAX_PLAN_BYTES = 256 * MIB;

export interface FleetPlan {
  readonly takenAt: string;
  readonly commit?: string;
  /** One for each config that has a rollout and asks for a write. */
  readonly rollouts?: readonly Rollout[];
  /** All of them as one, which is what earlier releases wrote and read. */
  readonly rollout?: Rollout;
  /** What `validate` warns of in the manifests. */
  readonly warnings?: readonly string[];
  /** The run that this plan reverses. Its values are a node's own, so they need not be in our ranges. */
  readonly rollbackOf?: string;
  readonly nodes: readonly NodePlan[];
}

const isFleetPlan = guard<FleetPlan>(
  record(
    { takenAt: TEXT, nodes: array(NODE_PLAN) },
    { commit: TEXT, rollouts: array(ROLLOUT), rollout: ROLLOUT, warnings: array(TEXT), rollbackOf: TEXT },
  ),
);

/** A plan of an earlier release has one rollout, over all of its writes. */
export function rolloutsOf({ rollouts, rollout, nodes }: FleetPlan): readonly Rollout[] {
  if (rollouts !== undefined || rollout === undefined) return rollouts ?? [];
  const { canarySelector, canaries = [] } = rollout;
  const matching = nodes.filter(({ node }) => canarySelector && matches(canarySelector, node));
  return [{ ...rollout, canaries: [...canaries, ...matching.map(({ node }) => displayName(node))] }];
}

/** An acmsctl that reads only version 1 would write past a control or a soak that it does not know. */
function versionOf({ nodes, rollouts = [] }: FleetPlan): 1 | 2 {
  const watched = rollouts.some(({ soak, onFailure }) => soak !== undefined || onFailure !== undefined);
  return watched || nodes.some(({ controls }) => controls) ? 2 : 1;
}

export function planDocument(plan: FleetPlan): object {
  return { apiVersion: API_VERSION, kind: 'AcmsPlan', version: versionOf(plan), ...plan };
}

export function savePlan(file: string, plan: FleetPlan): Promise<void> {
  return replaceFile(file, `${JSON.stringify(planDocument(plan), null, 1)}\n`, 'the plan');
}

export async function loadPlan(file: string): Promise<FleetPlan> {
  const fail = (problem: string): InputError => new InputError(`${file}: ${problem}`);
  const again = 'make it again with "acmsctl plan --out FILE"';
  const text = await readText(file, MAX_PLAN_BYTES);
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    throw fail(`not a saved plan, for it is not JSON or is cut short; ${again}`);
  }
  const { kind, version } = dataOf(value);
  if (kind !== 'AcmsPlan') throw fail(`not a saved plan, for its kind is not AcmsPlan; ${again}`);
  if (version !== 1 && version !== 2) {
    throw fail(
      `a plan of version ${JSON.stringify(version)}, and this acmsctl reads versions 1 and 2; use a newer acmsctl, or ${again}`,
    );
  }
  if (!isFleetPlan(value)) throw fail(`the plan is damaged: ${complaintOf(isFleetPlan)}; ${again}`);

  const { takenAt, commit, rollouts, rollout, warnings, rollbackOf, nodes } = value;
  if (nodes.length === 0 && rollbackOf === undefined) throw fail(`the plan lists no node; ${again}`);
  if (new Set(nodes.map(({ node }) => displayName(node))).size < nodes.length)
    throw fail(`the plan lists a node twice; ${again}`);
  checkTimes(value, (path, message) => {
    throw fail(`the plan is damaged: ${pathText(path)}: ${message}; ${again}`);
  });
  for (const plan of nodes) {
    const unsound = plan.writes.find((write) => !isSound(write, plan, rollbackOf !== undefined));
    if (unsound) {
      throw fail(
        `the write to ${settingLabel(unsound.table, unsound.key)} on ${displayName(plan.node)} is not one that plan makes; ${again}`,
      );
    }
  }
  return { takenAt, commit, rollouts, rollout, warnings, rollbackOf, nodes };
}

/** A time or a schedule that cannot be read would hold nothing back. Most nodes have the same, so each is checked once. */
function checkTimes({ nodes, rollouts = [], rollout }: FleetPlan, complain: Complain): void {
  for (const each of [...rollouts, rollout]) decodeDuration(each?.soak, SOAK_LIMITS, ['soak'], complain);
  const controls = nodes.flatMap((plan) => plan.controls ?? []);
  for (const expires of new Set(controls.flatMap(({ waivers }) => waivers.map((waiver) => waiver.expires))))
    decodeInstant(expires, ['waivers', 'expires'], complain);
  const schedules = controls.flatMap((each) => each.schedules);
  for (const windows of new Map(
    schedules.map((each) => [JSON.stringify(each.windows), each.windows]),
  ).values())
    decodeWindows(windows, complain);
}

/** An edited plan must not get past the checks that its manifests went through. The guards see it later. */
function isSound(write: Write, { basis }: NodePlan, restoring: boolean): boolean {
  const { table, layer, key, id, values, before } = write;
  const covered = basis.some(
    (each) =>
      each.table === table && each.layer === layer && each.rows.some((row) => isRow(table, write, row)),
  );
  const valid = Object.entries(values).every(([name, value]) => {
    const field = fieldOf(TABLES[table], name);
    return field && (restoring || before[name] === value || acceptable(field.type, value) === value);
  });
  return covered && valid && key === rowKey(table, id);
}
