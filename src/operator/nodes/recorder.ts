import { canonicalJson } from '../../data/digest.js';
import { dataOf, listOf } from '../../data/parsed.js';
import { messageOf } from '../../io/errors.js';
import type { LeaderContext } from '../context.js';
import type { Inventory } from '../inventory.js';
import { NOT_FOUND, unlessRefused } from '../kube/api.js';
import type { EventRecorder } from '../kube/events.js';
import { NODES } from '../kube/objects.js';
import { statusPatch } from '../kube/status-patch.js';
import type { Logins } from '../logins/logins.js';
import type { Trial } from '../resources/status.js';
import type { Assignment } from './assignment.js';
import type { DriftReports } from './drift-reports.js';
import { nodeNotices, nodeStatus, type PassSummary } from './status.js';
import type { WriteHistory } from './write-history.js';

export interface RecorderParts {
  readonly inventory: Inventory;
  readonly reports: DriftReports;
  readonly events: EventRecorder;
  readonly logins: Logins;
}

/** Puts what a pass has found into the API, as long as the node is still ours. */
export class NodeRecorder {
  constructor(
    private readonly context: LeaderContext,
    private readonly parts: RecorderParts,
  ) {}

  /** Rejects unless the status then has them, so that no write is sent without. */
  async saveTrials({ entry }: Assignment, trials: readonly Trial[]): Promise<void> {
    const { api, term } = this.context;
    const { inventory } = this.parts;
    const latest = inventory.nodes.get(entry.key);
    if (latest?.uid !== entry.uid || !inventory.holds(latest)) return;
    if (canonicalJson(latest.status.trials ?? []) === canonicalJson(trials)) return;
    const status = { ...latest.status, trials: trials.length > 0 ? trials : undefined };
    const answer = await api.send(statusPatch(NODES, entry, status, 'uid'), term.signal);
    inventory.nodes.wrote(answer);
    if (listOf(dataOf(dataOf(answer).status).trials).length !== trials.length)
      throw new Error(
        'the API server dropped status.trials, which a soak or a rollback needs; upgrade the CRDs',
      );
  }

  /**
   * The report goes first, so that whoever waits for the status finds the report that belongs to it.
   * False if it could not be written. The status is written all the same, and says so.
   */
  async record(assignment: Assignment, summary: PassSummary, history: WriteHistory): Promise<boolean> {
    const { api, clock, settings, term } = this.context;
    const { inventory, reports, events, logins } = this.parts;
    const { entry } = assignment;
    const latest = inventory.nodes.get(entry.key);
    if (latest?.uid !== entry.uid || !inventory.holds(latest)) return true;
    const reportFault = await reports
      .keep(entry, summary.report, history.corrections)
      .then(() => undefined, messageOf);
    const status = nodeStatus(assignment, summary, history, {
      shard: summary.lettingGo ? undefined : settings.shard?.name,
      refusedLogins: logins.refusals.metBy(entry.uid),
      reportFault,
      now: clock.now(),
    });
    if (canonicalJson(status) !== canonicalJson(latest.status)) {
      const answer = await unlessRefused(
        api.send(statusPatch(NODES, entry, status, 'uid'), term.signal),
        NOT_FOUND,
      );
      if (answer !== undefined) inventory.nodes.wrote(answer);
      for (const notice of nodeNotices(entry.status, status)) events.record(entry, notice, term.signal);
    }
    return reportFault === undefined;
  }
}
