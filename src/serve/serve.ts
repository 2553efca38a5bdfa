/** Puts `serve` together: a source of results, what is remembered of them, and the server that shows them. */
import type { Log } from '../io/log.js';
import { pause, type Clock } from '../runtime/clock.js';
import { withChildSignal } from '../runtime/signals.js';
import { SECOND } from '../text/duration.js';
import { FleetState } from './fleet-state.js';
import { HistoryFile } from './history/file.js';
import { History } from './history/history.js';
import { listen, type ListenOptions } from './listener.js';
import { FleetMetrics } from './metrics.js';
import { routes } from './routes.js';
import type { OpenSource, SourceContext } from './source.js';

/** `ready` waits for the first results, so that a script which asks at once gets some; but no longer than this. */
const READY_WITHIN_MS = 5 * SECOND;
const READY_LOOK_MS = 50;
const SAMPLE_EVERY_MS = SECOND;
const NOT_SAVED = 'The history is not being saved.';

export interface ServeOptions {
  readonly listen: ListenOptions;
  readonly historyFile: string;
  readonly source: OpenSource;
  readonly clock: Clock;
  readonly log: Log;
  readonly onReady: (url: string, nodes: number) => void;
}

/** Resolves once `stop` has aborted and the history is saved. Bad options reject before any node is contacted. */
export async function serve(options: ServeOptions, stop: AbortSignal): Promise<void> {
  const { clock, log } = options;
  const [file, stored] = await HistoryFile.open(options.historyFile, clock);
  const history = new History(stored);
  const metrics = new FleetMetrics(clock, stored.counters);
  const state = new FleetState(clock, {
    passed({ item, status, ageMs, freshForMs }) {
      history.note(item, clock.now().getTime());
      metrics.record(item, { figures: status, ageMs, freshForMs });
    },
    awaited: (item) => metrics.record(item, { ageMs: Infinity, freshForMs: 0 }),
    left: (node) => metrics.forget(node),
  });

  await withChildSignal(stop, async (running) => {
    const context = { state, metrics, clock, log, signal: running.signal };
    const source = await options.source(context);
    const listener = await listen(options.listen, routes({ ...context, history, title: source.title })).catch(
      async (error: unknown) => {
        running.abort();
        await source.run();
        throw error;
      },
    );
    try {
      await Promise.all([
        source.run(),
        keepHistory(history, file, context),
        firstResults(context).then(() => stop.aborted || options.onReady(listener.url, state.nodes().length)),
      ]);
    } finally {
      listener.close();
    }
  });
}

async function firstResults({ state, clock, signal }: SourceContext): Promise<void> {
  const deadline = clock.elapsed() + READY_WITHIN_MS;
  const known = (): boolean => {
    const nodes = state.nodes();
    return nodes.length > 0 && nodes.every(({ freshness }) => freshness !== 'waiting');
  };
  while (!signal.aborted && clock.elapsed() < deadline && !known()) await pause(clock, READY_LOOK_MS, signal);
}

async function keepHistory(history: History, file: HistoryFile, context: SourceContext): Promise<void> {
  const { state, metrics, clock, log, signal } = context;
  const tell = (): void => {
    const { problem } = file;
    if (problem === state.notices.get('history')?.lines[0]) return;
    if (problem === undefined) state.notices.delete('history');
    else {
      log.warn(`${NOT_SAVED} ${problem}`);
      state.notices.set('history', { title: NOT_SAVED, lines: [problem], severe: true });
    }
  };
  tell();
  do {
    await pause(clock, SAMPLE_EVERY_MS, signal);
    history.sample(state.nodes(), clock.now().getTime());
    if (signal.aborted || file.isDue(history.revision))
      await file.save({ ...history.remembered, counters: metrics.carriedCounts() }, history.revision);
    tell();
  } while (!signal.aborted);
}
