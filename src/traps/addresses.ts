/** The addresses of host names, to tell who sent a datagram. */
import { lookup } from 'node:dns/promises';
import { SocketAddress, isIP, isIPv6 } from 'node:net';
import pLimit from 'p-limit';
import type { Clock } from '../runtime/clock.js';

export type Resolve = (host: string) => Promise<readonly string[]>;

/** Look-ups share four threads with every file operation, the journal's too. */
const LOOKUPS_AT_ONCE = 2;

export const systemResolver: Resolve = async (host) =>
  (await lookup(host, { all: true })).map(({ address }) => address);

/** One spelling for each address. A socket of both families shows an IPv4 sender as `::ffff:a.b.c.d`. */
export function plainAddress(address: string): string {
  const short = isIPv6(address) ? new SocketAddress({ address, family: 'ipv6' }).address : address;
  return short.replace(/^::ffff:(?=\d+\.)/, '');
}

interface Known {
  /** Until a new look-up has succeeded, the last one's. */
  addresses: readonly string[] | undefined;
  readonly asked: number;
  readonly answered: Promise<void>;
}

/** Remembers look-ups, so that no rate of datagrams is a rate of questions to the name server. */
export class Addresses {
  private readonly known = new Map<string, Known>();
  private readonly limit = pLimit(LOOKUPS_AT_ONCE);

  constructor(
    private readonly resolve: Resolve,
    private readonly clock: Clock,
    private readonly keptMs: number,
  ) {}

  /** None for a name that does not resolve. It waits only for a name's first look-up. */
  async of(host: string): Promise<readonly string[]> {
    if (isIP(host) !== 0) return [plainAddress(host)];
    const last = this.known.get(host);
    const known = last && this.clock.elapsed() - last.asked < this.keptMs ? last : this.ask(host, last);
    if (!known.addresses) await known.answered;
    return known.addresses ?? [];
  }

  keepOnly(hosts: ReadonlySet<string>): void {
    for (const host of this.known.keys()) if (!hosts.has(host)) this.known.delete(host);
  }

  private ask(host: string, last: Known | undefined): Known {
    const known: Known = {
      addresses: last?.addresses,
      asked: this.clock.elapsed(),
      answered: this.limit(async () => {
        const found = await this.resolve(host).catch(() => undefined);
        known.addresses = found?.map(plainAddress) ?? known.addresses ?? [];
      }),
    };
    this.known.set(host, known);
    return known;
  }
}
