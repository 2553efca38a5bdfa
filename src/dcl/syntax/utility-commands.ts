import { expandKeyword, keywordsFor } from './abbreviation.js';
import { DclSyntaxError, parseCommand, type Command } from './command.js';

export type Utility = 'ACMSCFG' | 'ACMSMGR';

/** The programs behind the two foreign commands. */
export const UTILITY_IMAGES: Record<Utility, string> = {
  ACMSCFG: 'ACMS$MGMT_CONFIG_CMD',
  ACMSMGR: 'ACMS$MGMT_CMD',
};

/** Verb, then object, then that command's qualifiers. A verb that takes no object has the one object ''. */
export type Grammar = Record<string, Record<string, readonly string[]>>;

/** A command with every abbreviation spelt out. */
export interface UtilityCommand {
  verb: string;
  object: string;
  /** A list is joined by commas, and a bare qualifier has ''. Of a repeated qualifier, the last counts. */
  qualifiers: Map<string, string>;
}

export class UnknownWordError extends DclSyntaxError {
  constructor(
    readonly role: 'verb' | 'object' | 'qualifier',
    word: string,
    candidates: readonly string[],
  ) {
    const shown = role === 'qualifier' ? `/${word}` : word;
    const fault =
      candidates.length > 1
        ? `is ambiguous: it can mean ${candidates.join(', ')}`
        : `is not a known ${role} here`;
    super(word === '' ? `the ${role} is missing` : `${shown} ${fault}`);
  }
}

const words = (text: string): string[] => text.split(' ');

const COLLECTION_KEY = words('ENTITY NAME CLASS');
const COLLECTION = [
  ...COLLECTION_KEY,
  ...words('COLL_STATE STORAGE_STATE STORAGE_INTERVAL STORAGE_LOCATION STORAGE_BEGIN_TIME STORAGE_END_TIME'),
];
const TRAP_KEY = words('ENTITY NAME PARAMETER');
const TRAP = [...TRAP_KEY, ...words('SEVERITY TRAP_MIN TRAP_MAX')];
const PROCESS = words(
  'ACTIVE STORED LOG ASTLM BIOLM BYTLM DIOLM ENQLM FILLM PGFLQUOTA TQELM WSDEFAULT WSEXTENT WSQUOTA',
);
const SET_ACC = words(
  'ACC_PRIORITY ACC_USERNAME AUDIT_STATE CHANNELCNT GBLPAGES GBLPAGFIL GBLSECTIONS MAX_APPL MSS_MAXBUF ' +
    'MSS_MAXOBJ MSS_NET_RETRY_TIMER MSS_POOLSIZE MSS_PROCESS_POOL NODE_NAME TWS_POOLSIZE TWSC_POOLSIZE ' +
    'USERNAME_DEFAULT WS_POOLSIZE WSC_POOLSIZE',
);
const SET_TSC = words(
  'CP_PRIORITY CP_SLOTS CP_USERNAME MAX_LOGINS MAX_TTS_CP MIN_CPIS PERM_CPS TSC_PRIORITY TSC_USERNAME',
);
const SET_QTI = words('POLLING_TIMER QTI_PRIORITY QTI_USERNAME RETRY_TIMER SUB_TIMEOUT');
const SET_EXC = words('APPLICATION AUDIT_STATE MAX_SERVERS MAX_TASKS SP_MON_INTERVAL TRANSACTION_TIMEOUT');
const SET_SERVER = words(
  'APPLICATION SERVER LOG CREATION_DELAY CREATION_INTERVAL DELETION_DELAY DELETION_INTERVAL ' +
    'MAX_INSTANCE MIN_INSTANCE SP_DUMP_FLAG',
);
const SHOW_PROCESS = words('ACTIVE STORED ALL BRIEF FULL CONFIG ERROR ID POOL RUNTIME');

/** The commands of both utilities, as tables 10-1 and 11-1 of the Remote Manager's guide list them. */
export function utilityGrammars(parameterNames: readonly string[]): Record<Utility, Grammar> {
  const ADD = { COLLECTION, TRAP };
  const DELETE = { COLLECTION: COLLECTION_KEY, TRAP: TRAP_KEY };
  const PARAMETER = parameterNames.map((name) => name.toUpperCase());
  const SET = { COLLECTION, TRAP, PARAMETER, INTERFACE: words('INTERFACE STATE') };
  const SHOW = { COLLECTION: words('BRIEF FULL'), INTERFACE: [], PARAMETER: [], TRAP: [] };
  const subsystems = { EXC: ['APPLICATION'], QTI: [], TERMINALS: [], TRACE_MONITOR: [] };
  const manager: Grammar = {
    ADD: { ...ADD, FILTER: words('CODE FILE NAME') },
    DELETE: { ...DELETE, FILTER: words('CODE NAME') },
    HELP: { '': [] },
    LOGIN: { '': ['PASSWORD'] },
    LOGOUT: { '': ['PASSWORD'] },
    REPLACE: { SERVER: words('APPLICATION SERVER') },
    RESET: { ERROR: [], LOG: [] },
    SAVE: { FILTER: ['FILE'] },
    SET: {
      ...SET,
      ACC: [...PROCESS, ...SET_ACC],
      AGENT: [...PROCESS, 'PID'],
      CP: PROCESS,
      EXC: [...PROCESS, ...SET_EXC],
      QTI: [...PROCESS, ...SET_QTI],
      SERVER: SET_SERVER,
      TSC: [...PROCESS, ...SET_TSC],
    },
    SHOW: withQualifiers(words('INTERVAL OUT'), {
      ...SHOW,
      ACC: SHOW_PROCESS,
      AGENT: [...SHOW_PROCESS, 'PROCESS_NAME'],
      CP: [...SHOW_PROCESS, 'PROCESS_NAME'],
      ERROR: words('BEFORE FILENAME LOCAL SEVERITY SINCE'),
      EXC: [...SHOW_PROCESS, 'APPLICATION'],
      FILTER: [],
      GROUP: words('APPLICATION BRIEF FULL GROUP ID POOL'),
      LOG: words('BEFORE FACILITY FILENAME LOCAL SEVERITY SINCE'),
      MANAGER: [],
      PROCESS: words('ALL BRIEF FULL'),
      QTI: SHOW_PROCESS,
      SERVER: words('APPLICATION SERVER BRIEF FULL CONFIG ERROR ID RUNTIME'),
      TSC: SHOW_PROCESS,
      USER: words('BRIEF FULL'),
      VERSION: [],
    }),
    START: { ...subsystems, SYSTEM: words('NOAUDIT QTI NOTERMINALS') },
    STOP: withQualifiers(['CANCEL'], { ...subsystems, MANAGER: [], SYSTEM: [] }),
  };
  return {
    ACMSCFG: { ADD, DELETE, HELP: { '': [] }, SET, SHOW: { ...SHOW, CONTROL: [] } },
    ACMSMGR: Object.fromEntries(
      Object.entries(manager).map(([verb, objects]) => [verb, withQualifiers(words('NODE USER'), objects)]),
    ),
  };
}

function withQualifiers(extra: string[], objects: Grammar[string]): Grammar[string] {
  return Object.fromEntries(Object.entries(objects).map(([object, own]) => [object, [...own, ...extra]]));
}

/** Parses what follows the utility's name. Throws DclSyntaxError. */
export function parseUtilityCommand(text: string, grammar: Grammar): UtilityCommand {
  const command = parseCommand(text);
  const verb = expand('verb', command.verb, Object.keys(grammar));
  const objects = grammar[verb] ?? {};
  const object = objectOf(command, verb, Object.keys(objects));
  const qualifiers = new Map<string, string>();
  for (const { name, values } of command.qualifiers) {
    // The guide's own example writes /MAX for /TRAP_MAX.
    const typed = object === 'TRAP' && /^M(?:IN|AX)$/.test(name) ? `TRAP_${name}` : name;
    qualifiers.set(expand('qualifier', typed, objects[object] ?? []), values.join(','));
  }
  return { verb, object, qualifiers };
}

function objectOf({ parameters }: Command, verb: string, objects: string[]): string {
  if (verb === 'HELP') return '';
  const takesObject = !objects.includes('');
  const surplus = parameters[takesObject ? 1 : 0];
  if (surplus !== undefined) throw new DclSyntaxError(`${surplus} is one word too many`);
  if (!takesObject) return '';
  // The guide itself writes SHOW COLLECTIONS.
  const [typed = ''] = parameters;
  return objects.find((object) => typed === `${object}S`) ?? expand('object', typed, objects);
}

function expand(role: UnknownWordError['role'], typed: string, keywords: readonly string[]): string {
  const keyword = expandKeyword(typed, keywords);
  if (keyword === undefined) throw new UnknownWordError(role, typed, keywordsFor(typed, keywords));
  return keyword;
}

/** The bare name in a file specification: `SYS$SYSTEM:ACMS$MGMT_CMD.EXE;1` gives `ACMS$MGMT_CMD`. */
export function fileStem(specification: string): string {
  const name = specification.split(/[:\]>]/).at(-1) ?? '';
  return (name.split(/[.;]/)[0] ?? '').toUpperCase();
}
