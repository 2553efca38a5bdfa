/** Watches a simulated node from the inside, so that no verdict rests on what the engine read. */
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { SimulatedNode, Snapshot, WriteRecord } from '../../src/simulator/node/index.js';

export interface Witnessed extends WriteRecord {
  /** The index of the moment that followed it. */
  readonly moment: number;
  /** The number of the node's last intent that was on disk when the write arrived. */
  readonly intent: number | undefined;
}

export class Witness {
  /** Every state that the node has been in, oldest first. */
  readonly moments: Snapshot[];
  /** Every write that was not made by hand. */
  readonly writes: Witnessed[] = [];
  /** The latest moment that something other than such a write brought about. */
  disturbedAt = -1;

  constructor(
    private readonly node: SimulatedNode,
    journal: string,
  ) {
    this.moments = [node.snapshot()];
    const run = node.log.run.bind(node.log);
    node.log.run = (request, write) => {
      if (request.via === 'hand') return run(request, write);
      const intent = lastIntent(journal, node.name);
      try {
        return run(request, write);
      } finally {
        const record = node.writes.at(-1);
        // Laid over the last moment, which costs far less than a new snapshot.
        const moment = Object.create(this.moments.at(-1));
        for (const { path, after } of record.changes) moment[path] = after;
        this.writes.push({ ...record, intent, moment: this.moments.push(moment) - 1 });
      }
    };
  }

  get now() {
    return this.moments.length - 1;
  }

  /** To be called after a restart, a stop or a change by hand. */
  disturbed() {
    this.disturbedAt = this.moments.push(this.node.snapshot()) - 1;
  }
}

function lastIntent(journal: string, node: string) {
  const file =
    existsSync(journal) &&
    readdirSync(journal)
      .filter((name) => name.endsWith('.jsonl'))
      .sort()
      .at(-1);
  const lines = file ? readFileSync(join(journal, file), 'utf8').split('\n').slice(0, -1) : [];
  const intent = lines.findLast((line) => line.includes('"type":"intent"') && line.includes(`/${node}"`));
  return intent && JSON.parse(intent).entry;
}
