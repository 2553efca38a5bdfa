/** Tells a line that may change an ACMS setting from one that only looks so. */
import { keywordsFor } from '../../dcl/syntax/abbreviation.js';
import { utilityGrammars } from '../../dcl/syntax/utility-commands.js';
import { TABLES } from '../../model/catalogue/index.js';

export const GRAMMARS = utilityGrammars(TABLES.parameters.fields.map(({ name }) => name));

/** What follows the verb ACMS in the operator commands that change a setting. */
export const OPERATOR_CHANGE = /^\s*\/\s*(?:MO\w*|SET?\s+SY\w*)(?![\w$])/i;

const NAMES =
  /(?<!\w\$?)(?:ACMS(?:CFG|MGR|GEN)(?![\w$]|\.(?:COM|LOG|TXT|DAT|LIS)| Version )|ACMS\$MGMT_(?:CONFIG_)?CMD|ACMS\s*\/\s*(?:MO|SET?\s+SY))/i;
const CHANGE = /\s(?:ADD?|DEL\w*|SET?)\s+(\w{2,})\s*(?=[/'])/i;
const SETTABLE = GRAMMARS.ACMSMGR.SET ?? {};
const QUALIFIERS: Readonly<Record<string, readonly string[] | undefined>> = {
  ...GRAMMARS.ACMSMGR.ADD,
  ...SETTABLE,
};

/** Commands of OpenVMS that run nothing which they are given, whatever names and text that holds. */
const OTHER_VERBS = [
  ...[
    'ANALYZE',
    'APPEND',
    'BACKUP',
    'COPY',
    'DELETE',
    'DIFFERENCES',
    'DIRECTORY',
    'HELP',
    'INQUIRE',
    'INSTALL',
  ],
  ...[
    'LANCP',
    'LATCP',
    'MAIL',
    'MULTINET',
    'NCL',
    'NCP',
    'PRINT',
    'PURGE',
    'READ',
    'RENAME',
    'REPLY',
    'REQUEST',
  ],
  ...['SEARCH', 'SHOW', 'TCPIP', 'TYPE', 'UCX'],
];

export function namesTool(text: string): boolean {
  return NAMES.test(text);
}

/** A change under any name for the utility, such as a symbol that another file defines. */
export function isLikeAChange(text: string): boolean {
  const match = CHANGE.exec(text);
  if (!match) return false;
  const objects = keywordsFor((match[1] ?? '').replace(/(?<=.{3})S$/i, ''), Object.keys(QUALIFIERS));
  const rest = text.slice(match.index + match[0].length);
  const typed = [...rest.matchAll(/\/\s*(\w+)/g)].map(([, name = '']) =>
    name.replace(/^(?=M(?:IN|AX)$)/i, 'TRAP_'),
  );
  const takes = (object: string): boolean =>
    typed.some((name) => keywordsFor(name, QUALIFIERS[object] ?? []).length > 0);
  return objects.some((object) => rest.includes("'") || takes(object));
}

export function isOtherVerb(verb: string): boolean {
  return verb.length > 2 && keywordsFor(verb, OTHER_VERBS).length > 0;
}

const SYSGEN_VALUE = /^\s*SET\s+(?:CHANNELCNT|GBLPAGES|GBLPAGFIL|GBLSECTIONS)\s/i;
const QUOTA = /(?:^|\s)MOD\w*\s+[\w$]+.*\/\s*(?:ASTL|BIOL|BYTL|DIOL|ENQL|FILL|PGFL|TQEL|WSDE|WSEX|WSQU)/i;

/** SYSGEN and AUTHORIZE set values that a manifest can hold too, but not only for ACMS. */
export function setsOpenVmsValue(text: string): boolean {
  const start = text.slice(0, 512);
  return SYSGEN_VALUE.test(start) || QUOTA.test(start);
}
