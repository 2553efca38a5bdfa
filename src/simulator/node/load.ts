/** The figures of one run of a process. They are worked out when they are read, so an idle node costs nothing. */
import type { Acms } from './acms.js';
import type { CollectionTable } from './collections.js';
import type { EntityRow } from './entity.js';
import { FIGURE_CLASSES, FIGURES, type FigureClass, type Scene } from './figures.js';
import type { Sample } from './run.js';

export interface Load {
  readonly collected: readonly FigureClass[];
  /** Where a class is not collected these are stale, or missing if it never was. */
  readonly samples: Readonly<Partial<Record<string, Sample>>>;
}

export interface LoadHost {
  readonly name: string;
  readonly now: () => number;
  readonly acms: Acms;
}

/** Load rises and falls once in this time. */
const PERIOD_MS = 600_000;

export function collects(row: EntityRow, collections: CollectionTable, each: FigureClass): boolean {
  const name =
    row.kind === 'server' ? `${row.application}.${row.server}` : row.application || row.process_name;
  return collections.collects({ entity: row.kind, name, class: each });
}

export function loadOf(row: EntityRow, collections: CollectionTable, node: LoadHost): Load {
  const { run } = row;
  const collected = FIGURE_CLASSES.filter((each) => collects(row, collections, each));
  if (collected.length > 0 && row.record_state === 'valid') {
    const scene = sceneOf(row, node);
    const samples = (run.samples ??= {});
    for (const [field, rule] of Object.entries(FIGURES[row.kind])) {
      if (!collected.includes(rule.class)) continue;
      // A signed 32-bit integer, which wraps.
      const value = Math.round(run.held?.[field] ?? rule.value(scene)) | 0;
      const last = samples[field];
      const within = last && (rule.form === 'min gauge' ? value >= last.extreme : value <= last.extreme);
      samples[field] = within ? { ...last, value } : { value, extreme: value, extremeAt: node.now() };
    }
  }
  return { collected, samples: run.samples ?? {} };
}

function sceneOf({ application, active, run }: EntityRow, { name, now, acms }: LoadHost): Scene {
  const phase = Number(/\d+$/.exec(name)?.[0] ?? 0);
  return {
    busy: 0.5 + 0.4 * Math.sin((2 * Math.PI * now()) / PERIOD_MS + phase),
    seconds: Math.max(0, now() - run.startedAt) / 1000,
    settings: active,
    servers:
      acms.applications.find((one) => one.name === application)?.servers.map((one) => one.active) ?? [],
    terminalsOn: acms.processes.tsc.state === 'running',
    applications: acms.applications.filter(({ exc }) => exc.state === 'running').length,
    applicationStarts: acms.applicationStarts,
    errors: run.errors,
  };
}
