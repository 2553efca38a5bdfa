/**
 * A trial is what one rollout has done to one node: how the node was before, what was written, and the verdict.
 * It is in the node's status before the write is sent, so that any leader or shard can judge it or take it back.
 */
import { digest } from '../../data/digest.js';
import type { Written } from '../../history/rollback.js';
import { rolloutOf } from '../../model/config.js';
import type { Finding } from '../../model/report.js';
import { leftChange, type WriteRecord } from '../../reconcile/apply/results.js';
import { subjectOf } from '../../reconcile/plan/changes.js';
import type { Write } from '../../reconcile/port.js';
import { lapsesOf, soakOf } from '../../reconcile/rollout/soak.js';
import type { ConfigEntry, NodeEntry } from '../resources/entries.js';
import type { Trial } from '../resources/status.js';

export function soakMsOf({ parsed }: ConfigEntry): number {
  return soakOf((parsed.value && rolloutOf(parsed.value)) ?? {});
}

export function rollsBack({ parsed }: ConfigEntry): boolean {
  return (parsed.value && rolloutOf(parsed.value))?.onFailure === 'rollback';
}

/** Whether the config's writes are put on trial now. Once its rollout is complete, they only repair drift. */
export function holdsTrials(config: ConfigEntry): boolean {
  return config.rollout?.phase === 'Progressing' && (soakMsOf(config) > 0 || rollsBack(config));
}

export function hasFailed({ phase }: Trial): boolean {
  return phase === 'Unhealthy' || phase === 'RolledBack' || phase === 'RollbackFailed';
}

export function isUnjudged({ phase }: Trial): boolean {
  return phase === 'Writing' || phase === 'Soaking';
}

/** The node's trial in the config's present rollout. A resume forgives a failure: what stands of it is tried anew. */
export function trialOf(config: ConfigEntry, { status }: NodeEntry): Trial | undefined {
  const { id, phase, resumes = 0 } = config.rollout ?? {};
  const trial = status.trials?.find((each) => each.config === config.name && each.rollout === id);
  if (!trial || phase === 'Complete') return undefined;
  if (!hasFailed(trial) || trial.resumes === resumes) return trial;
  const { rollout, written, ranBefore } = trial;
  return written.length > 0 || ranBefore
    ? { config: config.name, rollout, resumes, phase: 'Writing', written, ranBefore }
    : undefined;
}

/** Which written values did not hold. One that another config has overridden since is due to change, and is no lapse. */
export function lapsesIn({ config, written }: Trial, findings: readonly Finding[]): string[] {
  const lapses = written.flatMap(({ write }) =>
    lapsesOf(
      [write],
      findings.filter((finding) => finding.source === config || !goesAgainst(finding, write)),
    ),
  );
  return [...new Set(lapses)];
}

/** Whether what the finding asks for is not what the write left, supposing that both are about one setting. */
function goesAgainst(finding: Finding, { action, values }: Write): boolean {
  if (finding.type === 'Missing') return action === 'delete';
  if (finding.type === 'Unexpected') return action !== 'delete';
  return finding.type === 'Changed' && finding.desired !== values[subjectOf(finding).field ?? ''];
}

function identity({ action, layer, table, key, values }: Write): string {
  return digest([action, layer, table, key, values]);
}

/** A value that is written twice goes back to what it was before the first time. */
export function withIntents(written: readonly Written[], writes: readonly Write[]): Written[] {
  const known = new Set(written.map(({ write }) => identity(write)));
  return [...written, ...writes.filter((write) => !known.has(identity(write))).map((write) => ({ write }))];
}

/** An intent that no record is about may have been sent by a leader that died, and stays. */
export function withOutcomes(written: readonly Written[], records: readonly WriteRecord[]): Written[] {
  const byWrite = new Map(records.map((record) => [identity(record.write), record]));
  return written.flatMap((each): Written[] => {
    const record = each.outcome ? undefined : byWrite.get(identity(each.write));
    if (!record) return [each];
    const { write, status, sideEffects } = record;
    return leftChange(record) ? [{ write, outcome: { status, sideEffects } }] : [];
  });
}
