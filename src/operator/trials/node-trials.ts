/** The trials of one node, through one pass. */
import type { Written } from '../../history/rollback.js';
import { undoOf } from '../../history/rollback-halted.js';
import type { NodeStatus as Running } from '../../model/figures/status.js';
import { displayName, type AcmsNode } from '../../model/node.js';
import { isDrift, type Finding } from '../../model/report.js';
import type { WriteRecord } from '../../reconcile/apply/results.js';
import { reachOf } from '../../reconcile/plan/shared.js';
import type { Write } from '../../reconcile/port.js';
import type { Reconciled } from '../../reconcile/reconcile.js';
import { ailmentsOf, baselineOf, stillDown } from '../../reconcile/rollout/health.js';
import type { Clock } from '../../runtime/clock.js';
import { clip, someOf } from '../../text/words.js';
import type { Assignment } from '../nodes/assignment.js';
import { MAX_MESSAGE } from '../resources/conditions.js';
import type { ConfigEntry } from '../resources/entries.js';
import type { Trial } from '../resources/status.js';
import { hasFailed, lapsesIn, rollsBack, soakMsOf, trialOf, withIntents, withOutcomes } from './trials.js';

const SHOWN = 5;

interface Surroundings {
  readonly node: AcmsNode;
  /** The other members of its cluster. */
  readonly members: readonly AcmsNode[];
  readonly clock: Clock;
  readonly running: (node: AcmsNode) => Promise<Running>;
}

export class NodeTrials {
  private readonly trials = new Map<ConfigEntry, Trial>();

  constructor(
    { entry, configs }: Assignment,
    private readonly around: Surroundings,
  ) {
    for (const config of configs) {
      const trial = trialOf(config, entry);
      if (trial) this.trials.set(config, trial);
    }
  }

  get all(): Trial[] {
    return [...this.trials.values()];
  }

  hasFailed(config: ConfigEntry): boolean {
    const trial = this.trials.get(config);
    return trial !== undefined && hasFailed(trial);
  }

  /** Takes back what halted rollouts have written. `reverse` resolves to undefined if it may not be sent now. */
  async takeBack(reverse: (written: readonly Written[]) => Promise<Reconciled | undefined>): Promise<void> {
    for (const [config, trial] of this.trials) {
      if (config.rollout?.phase !== 'Halted' || !rollsBack(config) || trial.written.length === 0) continue;
      const reversal = await reverse(trial.written);
      if (!reversal) continue;
      const undos = trial.written.map((each) => ({ each, undo: undoOf(each, reversal) }));
      const left = undos.filter(({ undo }) => undo.status === 'failed');
      const undone = undos
        .filter(({ undo }) => undo.status === 'undone')
        .map(({ each }) => nameOf(each.write));
      const reasons = left.map(
        ({ each, undo }) => `${nameOf(each.write)}: ${undo.message ?? 'no reason given'}`,
      );
      this.trials.set(config, {
        ...closed(trial, config),
        phase: left.length > 0 ? 'RollbackFailed' : 'RolledBack',
        written: left.map(({ each }) => each),
        takenBack: [...(trial.takenBack ?? []), ...undone],
        notTakenBack: left.length > 0 ? sentence(reasons) : undefined,
      });
    }
  }

  /** `findings` are from before this pass's writes, which would hide a value that did not hold. */
  async judge(findings: readonly Finding[]): Promise<void> {
    for (const [config, trial] of this.trials) {
      if (trial.phase !== 'Soaking') continue;
      const isOver = this.around.clock.now().getTime() >= Date.parse(trial.soakEnd ?? '');
      const lapses = lapsesIn(trial, isOver ? findings : findings.filter(isDrift));
      const ailments = [...(isOver ? await this.ask(ailmentsOf, trial.baselines) : []), ...lapses];
      if (ailments.length > 0) this.fail(config, trial, ailments);
      else if (isOver) this.trials.set(config, { ...closed(trial, config), phase: 'Healthy' });
    }
  }

  /** Before the writes are sent. Without a baseline of every node that they reach, the trial has failed. */
  async begin(config: ConfigEntry, writes: readonly Write[]): Promise<void> {
    const { id = '', resumes = 0 } = config.rollout ?? {};
    const before = this.trials.get(config) ?? { config: config.name, rollout: id, resumes, written: [] };
    const trial: Trial = { ...before, phase: 'Writing' };
    // A fresh baseline would leave out what fell over the last time.
    const down = await this.ask(stillDown, trial.ranBefore);
    if (down.length > 0) {
      this.fail(config, trial, down);
      return;
    }
    const baselines = [...(trial.baselines ?? [])];
    for (const node of soakMsOf(config) > 0 ? this.reachedBy(writes) : []) {
      if (baselines.some((each) => each.node === node.name)) continue;
      const taken = baselineOf(await this.around.running(node));
      if ('unknown' in taken) {
        this.fail(config, trial, [this.about(node.name, `its health cannot be judged: ${taken.unknown}`)]);
        return;
      }
      baselines.push({ node: node.name, processes: taken.baseline });
    }
    this.trials.set(config, {
      ...trial,
      baselines,
      ranBefore: undefined,
      written: withIntents(trial.written, writes),
    });
  }

  /** After the writes, or after a leader that sent them and died. The soak is counted from now. */
  async conclude(records: readonly WriteRecord[]): Promise<void> {
    for (const [config, { baselines, written, phase }] of this.trials)
      if (phase === 'Writing' && !baselines)
        await this.begin(
          config,
          written.map(({ write }) => write),
        );
    for (const [config, trial] of this.trials) {
      if (trial.phase !== 'Writing') continue;
      const [written, soakMs] = [withOutcomes(trial.written, records), soakMsOf(config)];
      const soakEnd = new Date(this.around.clock.now().getTime() + soakMs).toISOString();
      if (written.length === 0) this.trials.delete(config);
      else if (soakMs > 0) this.trials.set(config, { ...trial, written, phase: 'Soaking', soakEnd });
      else this.trials.set(config, { ...closed(trial, config), written, phase: 'Healthy' });
    }
  }

  private async ask(judge: typeof ailmentsOf, baselines: Trial['baselines'] = []): Promise<string[]> {
    const { node: own, members, running } = this.around;
    const ailments: string[] = [];
    for (const { node: name, processes } of baselines) {
      const node = [own, ...members].find((each) => each.name === name && !each.spec.suspend);
      if (node) ailments.push(...judge(processes, await running(node)).map((each) => this.about(name, each)));
    }
    return ailments;
  }

  private reachedBy(writes: readonly Write[]): AcmsNode[] {
    const reach = reachOf(writes);
    const { node, members } = this.around;
    return [node, ...members.filter((each) => reach.includes(displayName(each)) && !each.spec.suspend)];
  }

  private about(name: string, ailment: string): string {
    return name === this.around.node.name ? ailment : `on ${name}, which shares the file, ${ailment}`;
  }

  private fail(config: ConfigEntry, trial: Trial, ailments: readonly string[]): void {
    this.trials.set(config, {
      ...closed(trial, config),
      ranBefore: trial.ranBefore ?? trial.baselines,
      phase: 'Unhealthy',
      unhealthy: sentence(ailments),
    });
  }
}

/** A trial that has its verdict needs no baseline. */
function closed(trial: Trial, { rollout }: ConfigEntry): Trial {
  return { ...trial, resumes: rollout?.resumes ?? 0, baselines: undefined, soakEnd: undefined };
}

function nameOf({ action, layer, table, key, values }: Write): string {
  return [layer, table, key, action === 'set' && Object.keys(values).join(', ')].filter(Boolean).join(' ');
}

function sentence(parts: readonly string[]): string {
  return clip(someOf(parts, SHOWN, '; '), MAX_MESSAGE / 3);
}
