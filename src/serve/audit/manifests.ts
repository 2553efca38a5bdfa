/** Reads the manifests again when they change, and keeps the last good ones while they are broken. */
import { messageOf } from '../../io/errors.js';
import type { Desired } from '../../model/desired.js';
import type { AcmsNode } from '../../model/node.js';
import { pause, type Clock } from '../../runtime/clock.js';
import { SECOND } from '../../text/duration.js';
import { Fingerprint } from './fingerprint.js';

const LOOK_EVERY_MS = SECOND;
/** A commit changes no file that we look at. Nor need the fix of a broken load, such as installing kustomize. */
const RECHECK_MS = 15 * SECOND;
/** Looking takes at most this share of the time, however many files there are. */
const BUSY_SHARE = 0.05;

export interface Manifests {
  /** Those to audit. */
  readonly nodes: readonly AcmsNode[];
  readonly allNodes: readonly AcmsNode[];
  readonly desired: (node: AcmsNode) => Desired;
  readonly warnings: readonly string[];
  readonly commit: () => Promise<string | undefined>;
}

export interface ManifestSource {
  /** The files and folders that were named. */
  readonly roots: readonly string[];
  /** Tells `onRead` of each file and folder that the result depends on. It rejects with every error, one to a line. */
  readonly load: (onRead: (path: string) => void) => Promise<Manifests>;
}

export interface ManifestListener {
  loaded(manifests: Manifests, commit: string | undefined): void;
  broken(errors: readonly string[]): void;
}

type Outcome =
  | { readonly manifests: Manifests; readonly commit: string | undefined }
  | { readonly errors: readonly string[] };

export class ManifestWatch {
  /** What was last told, and of which files. */
  private last: { files: Fingerprint; outcome: Outcome; at: number } | undefined;

  constructor(
    private readonly source: ManifestSource,
    private readonly listener: ManifestListener,
    private readonly clock: Clock,
  ) {}

  /** Rejects if the manifests are broken, since there are no good ones to keep. */
  async start(): Promise<void> {
    const files = new Fingerprint();
    const manifests = await this.load(files);
    this.tell(files, { manifests, commit: await manifests.commit() });
  }

  async run(signal: AbortSignal): Promise<void> {
    const { clock } = this;
    let tookMs = 0;
    for (;;) {
      await pause(clock, Math.max(LOOK_EVERY_MS, tookMs / BUSY_SHARE), signal);
      if (signal.aborted || !this.last) return;
      const started = clock.elapsed();
      const outdated = this.last.files.isOutdated();
      tookMs = clock.elapsed() - started;
      if (!outdated && started - this.last.at < RECHECK_MS) continue;

      const kept = !outdated && 'manifests' in this.last.outcome ? this.last.outcome.manifests : undefined;
      const files = kept ? this.last.files : new Fingerprint();
      const outcome = await outcomeOf(kept ?? this.load(files));
      // Half a checkout can be valid, so what was read counts only if the files then stay at rest.
      await pause(clock, LOOK_EVERY_MS, signal);
      if (!files.isOutdated()) this.tell(files, outcome);
    }
  }

  private load(files: Fingerprint): Promise<Manifests> {
    for (const root of this.source.roots) files.add(root);
    return this.source.load((path) => files.add(path));
  }

  private tell(files: Fingerprint, outcome: Outcome): void {
    const before = this.last?.files === files ? this.last.outcome : undefined;
    this.last = { files, outcome, at: this.clock.elapsed() };
    if ('errors' in outcome) this.listener.broken(outcome.errors);
    else if (!(before && 'commit' in before && before.commit === outcome.commit))
      this.listener.loaded(outcome.manifests, outcome.commit);
  }
}

async function outcomeOf(loading: Manifests | Promise<Manifests>): Promise<Outcome> {
  try {
    const manifests = await loading;
    return { manifests, commit: await manifests.commit() };
  } catch (error) {
    return { errors: messageOf(error).split('\n') };
  }
}
