/** Asks a node which machine it is, and which files it uses. The lexical functions only read. */
import type { Store } from '../model/node.js';

/** What DCL prints for an expression, or undefined if it fails. */
export type Evaluate = (expression: string) => Promise<string | undefined>;

export interface Identity {
  /** Its OpenVMS node name. */
  readonly name: string;
  /** Machines in different networks can have one name, but hardly one boot time as well. */
  readonly booted: string;
  /** The founding member and its boot time. Undefined outside a cluster. */
  readonly cluster?: string;
  /** The device and file ID of each file that it could tell. They mean something only within its cluster. */
  readonly files: ReadonlyMap<Store, string>;
}

/** Each is a logical name, or else a file in SYS$SYSTEM. The guide does not say where the error filters are kept. */
export const FILES: readonly { readonly store: Store; readonly name: string; readonly type: string }[] = [
  { store: 'config', name: 'ACMS$MGMT_CONFIG', type: 'ACM' },
  { store: 'acmsgen', name: 'ACMSPAR', type: 'ACM' },
  { store: 'accounts', name: 'SYSUAF', type: 'DAT' },
];

const TIME = /^\d{1,2}-[A-Z]{3}-\d{4} [\d:.]+$/i;
/** It is sent back in quotes, so it holds nothing that DCL would act on, and leaves room in a token. */
const FILE_NAME = /^[\w$:.;[\]<>-]{1,120}$/;

/** Undefined if the node does not say. An answer of the wrong form counts as none, lest two errors be taken for one file. */
export async function askIdentity(evaluate: Evaluate): Promise<Identity | undefined> {
  const system = (item: string, form: RegExp): Promise<string | undefined> =>
    ask(evaluate, `F$GETSYI("${item}")`, form);
  const name = await system('NODENAME', /^[\w$]{1,15}$/);
  if (name === undefined) return undefined;
  const booted = await system('BOOTTIME', TIME);
  const member = await system('CLUSTER_MEMBER', /^(TRUE|FALSE)$/);
  if (booted === undefined || member === undefined) return undefined;
  const files = new Map<Store, string>();
  if (member === 'FALSE') return { name, booted, files };

  const founder = await system('CLUSTER_FSYSID', /^[\dA-F]{1,16}$/i);
  const founded = await system('CLUSTER_FTIME', TIME);
  if (founder === undefined || founded === undefined) return undefined;
  for (const file of FILES) {
    const id = await askFile(evaluate, file.name, file.type);
    if (id !== undefined) files.set(file.store, id);
  }
  return { name, booted, cluster: `${founder} ${founded}`, files };
}

/** Names prove nothing: SYS$SYSTEM is a search list of each member's own directory and the common one. */
async function askFile(evaluate: Evaluate, name: string, type: string): Promise<string | undefined> {
  // Only once, because a second F$SEARCH for the same name would go on to the next match.
  const search = `F$SEARCH(F$PARSE("${name}","SYS$SYSTEM:.${type}",,,"SYNTAX_ONLY"))`;
  const found = await ask(evaluate, search, FILE_NAME);
  if (found === undefined) return undefined;
  const attribute = (item: string): string => `F$FILE_ATTRIBUTES("${found}","${item}")`;
  const id = await ask(evaluate, attribute('FID'), /^\(\d+,\d+,\d+\)$/);
  if (id === undefined) return undefined;
  const device = await ask(evaluate, `F$GETDVI(${attribute('DVI')},"ALLDEVNAM")`, /^[\w$]{1,64}:?$/);
  return device === undefined ? undefined : device + id;
}

async function ask(evaluate: Evaluate, expression: string, form: RegExp): Promise<string | undefined> {
  const answer = await evaluate(expression);
  return answer !== undefined && form.test(answer) ? answer : undefined;
}
