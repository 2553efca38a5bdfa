/** The audit of the manifests, as the source of what is served. */
import type { Connect } from '../../reconcile/port.js';
import { durationText } from '../../text/duration.js';
import { count } from '../../text/words.js';
import type { TrapListener, TrapSettings } from '../../traps/listener.js';
import type { Source, SourceContext } from '../source.js';
import { Auditor } from './auditor.js';
import { canBeReadAgain } from './fingerprint.js';
import { ManifestWatch, type ManifestListener, type ManifestSource } from './manifests.js';

export interface AuditOptions {
  readonly manifests: ManifestSource;
  readonly connect: Connect;
  readonly concurrency: number;
  readonly intervalMs: number;
  readonly traps?: TrapSettings;
}

const BROKEN = 'The manifests are broken. The nodes are audited against the last good ones.';

export async function openAudit(options: AuditOptions, context: SourceContext): Promise<Source> {
  const auditor = new Auditor({ ...options, ...context });
  const watch = new ManifestWatch(options.manifests, listenerFor(auditor, context), context.clock);
  await watch.start();
  const traps = options.traps && (await openTraps(options.traps, auditor, context));
  const followed = options.manifests.roots.every(canBeReadAgain);
  if (!followed) context.log.warn('The manifests come from a pipe, so they are not read again.');
  return {
    title: `Audited every ${durationText(options.intervalMs)}`,
    async run() {
      await Promise.all([auditor.run(), ...(followed ? [watch.run(context.signal)] : [])]).finally(() =>
        traps?.close(),
      );
    },
  };
}

function listenerFor(auditor: Auditor, { state, metrics, log }: SourceContext): ManifestListener {
  /** Each line is logged once, and not again until it has gone away. */
  const tell = (subject: string, title: string, lines: readonly string[], severe: boolean): void => {
    const known = new Set(state.notices.get(subject)?.lines);
    const fresh = lines.filter((line) => !known.has(line));
    if (severe && fresh.length > 0) log.error(title);
    for (const line of fresh) log.info(line);
    if (lines.length > 0) state.notices.set(subject, { title, lines, severe });
    else state.notices.delete(subject);
  };
  return {
    loaded(manifests, commit) {
      const changed = auditor.adopt(manifests, commit);
      if (changed > 0 || metrics.manifestsBroken)
        log.info(
          `Read the manifests: ${count(manifests.nodes.length, 'node')}, ${changed} new, changed or gone.`,
        );
      metrics.manifestsBroken = false;
      state.notices.delete('errors');
      tell(
        'warnings',
        `The manifests have ${count(manifests.warnings.length, 'warning')}.`,
        manifests.warnings,
        false,
      );
    },
    broken(errors) {
      metrics.manifestsBroken = true;
      tell('errors', BROKEN, errors, true);
    },
  };
}

async function openTraps(
  settings: TrapSettings,
  auditor: Auditor,
  { metrics, clock, log }: SourceContext,
): Promise<TrapListener> {
  const { listenForTraps } = await import('../../traps/listener.js');
  const listener = await listenForTraps({
    ...settings,
    clock,
    log,
    nodes: () => auditor.nodes,
    onHint: (node) => auditor.passSoon(node),
    onTrap: (result) => metrics.traps.inc({ result }),
  });
  log.info(`Listening for traps on UDP port ${listener.port}.`);
  return listener;
}
