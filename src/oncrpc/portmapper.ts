/** The portmapper, version 2 (RFC 1833, section 3), over TCP. */
import { type Callable, type ClientOptions, RpcClient } from './client.js';
import { RpcError } from './errors.js';
import { type RpcServer, type ServerOptions, startServer } from './server.js';
import { build, flatten, integerOf } from './xdr/by-name.js';
import type { StructType, Value, XdrType } from './xdr/types.js';

export const TCP = 6;

export interface Mapping {
  readonly program: number;
  readonly version: number;
  readonly protocol: number;
  readonly port: number;
}

const VOID = { kind: 'void' } as const;
const UNSIGNED = { kind: 'unsigned' } as const;
const MAPPING: StructType = {
  kind: 'struct',
  fields: ['program', 'version', 'protocol', 'port'].map((name) => ({ name, key: name, type: UNSIGNED })),
};

function procedure(name: string, number: number, argument: XdrType, result: XdrType): Callable {
  return { name: `PMAPPROC_${name}`, program: 100_000, version: 2, number, argument, result };
}

const SET = procedure('SET', 1, MAPPING, { kind: 'bool' });
const UNSET = procedure('UNSET', 2, MAPPING, { kind: 'bool' });
const GETPORT = procedure('GETPORT', 3, MAPPING, UNSIGNED);
const DUMP = procedure('DUMP', 4, VOID, { kind: 'list', element: MAPPING, nextAt: MAPPING.fields.length });
const PROCEDURES = [SET, UNSET, GETPORT, DUMP];

function toMapping(value: Value): Mapping {
  const fields = flatten(value);
  const field = (name: string): number => (integerOf(fields.get(name)) ?? 0) >>> 0;
  return {
    program: field('program'),
    version: field('version'),
    protocol: field('protocol'),
    port: field('port'),
  };
}

async function ask(options: ClientOptions, question: Callable, argument: Value): Promise<Value> {
  const client = await RpcClient.connect({ ...options, credential: undefined });
  try {
    return await client.call(question, argument);
  } finally {
    client.close();
  }
}

/** The TCP port of a program, or undefined if it is not registered. `options.port` is the portmapper's. */
export async function lookUpPort(
  options: ClientOptions,
  { program, version }: Pick<Mapping, 'program' | 'version'>,
): Promise<number | undefined> {
  const port = await ask(options, GETPORT, { program, version, protocol: TCP, port: 0 });
  if (typeof port !== 'number' || port > 0xffff) {
    throw new RpcError('malformed', 'the portmapper answered with something that is not a port');
  }
  return port === 0 ? undefined : port;
}

/** @internal The tests ask a real rpcbind what it has registered. */
export async function listMappings(options: ClientOptions): Promise<Mapping[]> {
  const mappings = await ask(options, DUMP, null);
  return Array.isArray(mappings) ? mappings.map(toMapping) : [];
}

export interface PortmapperOptions extends Omit<ServerOptions, 'procedures' | 'handle'> {
  /** Asked at each call, so the answer follows a server that moves. */
  readonly mappings: () => readonly Mapping[];
}

/** A portmapper on loopback. Its owner decides what is registered: callers cannot set or unset. */
export function startPortmapper({ mappings, ...options }: PortmapperOptions): Promise<RpcServer> {
  return startServer({
    ...options,
    procedures: PROCEDURES,
    handle({ procedure: called, argument }) {
      if (called === DUMP) return mappings().map((mapping) => build(MAPPING, { ...mapping }));
      if (called !== GETPORT) return 0;
      const { program, version, protocol } = toMapping(argument);
      const offers = mappings().filter((offer) => offer.program === program && offer.protocol === protocol);
      // Any version will do, as with rpcbind: the server itself then says which versions it has.
      return (offers.find((offer) => offer.version === version) ?? offers[0])?.port ?? 0;
    },
  });
}
