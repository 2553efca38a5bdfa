/** A document's `spec` to the body of an AcmsConfig. It bears with what the schema has already refused. */
import { dataOf, isData, listOf, numberIn, textOf, type Data } from '../data/parsed.js';
import {
  ON_FAILURE,
  SOAK_LIMITS,
  type AcmsConfig,
  type Amount,
  type RolloutPolicy,
} from '../model/config.js';
import { checkRow } from './check-row.js';
import { decodeSelector, wordOf } from './decode-parts.js';
import { decodeRows } from './decode-rows.js';
import { decodeDuration } from './decode-times.js';
import { decodeWindows } from './decode-windows.js';
import type { Complain } from './problem.js';
import { MODES, PERMISSIONS, PRUNABLE, SCOPES } from './schema/config.js';

type ConfigBody = Omit<AcmsConfig, 'name' | 'namespace' | 'locate'>;

export function decodeConfigSpec(document: Data, complain: Complain): ConfigBody {
  const spec = dataOf(document.spec);
  const body: ConfigBody = {
    selector: decodeSelector(spec.nodeSelector, ['spec', 'nodeSelector'], complain),
    priority: numberIn(spec.priority) ?? 0,
    scope: wordOf(spec.scope, SCOPES) ?? 'both',
    mode: wordOf(spec.mode, MODES) ?? 'enforce',
    prune: listOf(spec.prune).flatMap((table) => wordOf(table, PRUNABLE) ?? []),
    allow: PERMISSIONS.filter((permission) => dataOf(spec.allow)[permission] === true),
    rollout: isData(spec.rollout) ? decodeRollout(spec.rollout, complain) : undefined,
    suspend: spec.suspend === true ? true : undefined,
    windows: spec.windows === undefined ? undefined : decodeWindows(spec.windows, complain),
    rows: decodeRows(document, complain),
  };
  for (const row of body.rows) checkRow(row, body, complain);
  return body;
}

function decodeRollout(rollout: Data, complain: Complain): RolloutPolicy {
  const amount = (value: unknown): Amount | undefined => numberIn(value) ?? textOf(value);
  const rest = {
    batchSize: amount(rollout.batchSize),
    maxFailures: amount(rollout.maxFailures) ?? 0,
    soak: decodeDuration(rollout.soak, SOAK_LIMITS, ['spec', 'rollout', 'soak'], complain),
    onFailure: wordOf(rollout.onFailure, ON_FAILURE),
  };
  if (rollout.canarySelector === undefined) return { canary: amount(rollout.canary) ?? 1, ...rest };
  const path = ['spec', 'rollout', 'canarySelector'];
  if (rollout.canary !== undefined) complain(path, 'cannot stand beside canary; keep one');
  return { canarySelector: decodeSelector(rollout.canarySelector, path, complain), ...rest };
}
