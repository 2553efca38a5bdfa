import { dataOf, listOf } from '../../data/parsed.js';
import { FORBIDDEN, NOT_FOUND, refusedWith } from './api.js';
import { Cache, type CacheOptions, type Versioned } from './cache.js';
import { pathOf } from './objects.js';

/**
 * - `absent`: the server has no such kind, so there are none.
 * - `forbidden`: there may be some that we cannot see.
 */
type Lack = 'absent' | 'forbidden';

/** A cache of a kind whose CRD, or the right to read it, may come after we have started. */
export class OptionalCache<T extends Versioned> extends Cache<T> {
  private lacking: Lack | undefined;

  constructor(private readonly own: CacheOptions<T>) {
    super({
      ...own,
      excuses: async (error, signal) => this.note(await this.lackShownBy(error, signal)),
      onCurrent: () => {
        this.lacking = undefined;
        own.onCurrent();
      },
    });
  }

  get lack(): Lack | undefined {
    return this.lacking;
  }

  /** Also where it is known why there is no list. */
  override get current(): boolean {
    return super.current || this.lacking !== undefined;
  }

  /** The list is tried only now and then. If the kind has come since, the cache is not current until it is listed. */
  async confirmAbsence(signal: AbortSignal): Promise<void> {
    const { api, resource, namespace } = this.own;
    if (this.lacking !== 'absent') return;
    const lack = await api
      .send({ method: 'GET', path: `${pathOf(resource, namespace)}?limit=1` }, signal)
      .then(
        () => undefined,
        (error: unknown) => this.lackShownBy(error, signal),
      );
    if (!super.current) this.note(lack);
  }

  private note(lack: Lack | undefined): boolean {
    const { log, resource, onCurrent } = this.own;
    const known = this.lacking;
    this.lacking = lack;
    if (lack === undefined || lack === known) return lack !== undefined;
    if (lack === 'absent') {
      this.clear();
      log.info(`The CRD of ${resource.plural} is not installed, so there are none until it is.`);
    } else log.warn(`Not allowed to list and watch ${resource.plural}.`);
    onCurrent();
    return true;
  }

  /** RBAC refuses before the kind is looked up, so a 403 hides whether it exists. Anyone may ask discovery. */
  private async lackShownBy(error: unknown, signal: AbortSignal): Promise<Lack | undefined> {
    const { api, resource } = this.own;
    if (refusedWith(error, NOT_FOUND)) return 'absent';
    if (!refusedWith(error, FORBIDDEN)) return undefined;
    const served = await api.send({ method: 'GET', path: `/apis/${resource.apiVersion}` }, signal).then(
      (answer) => listOf(dataOf(answer).resources).map((each) => dataOf(each).name),
      (): unknown[] => [],
    );
    return served.length === 0 || served.includes(resource.plural) ? 'forbidden' : 'absent';
  }
}
