/** ACMS/MODIFY APPLICATION and ACMS/SET SYSTEM, by way of the ACMSMGR commands that the guide calls their equivalents. */
import { expandKeyword } from '../../dcl/syntax/abbreviation.js';
import { parseCommand, type Qualifier } from '../../dcl/syntax/command.js';
import { editsOf, NotImportable, type Edit } from './edits.js';

type Setting = [qualifier: string, value: string];

/** The guide spells out only AUDIT. The others are taken where an attribute has the very name of ACMSMGR's field. */
const APPLICATION_FIELDS = ['MAX_SERVERS', 'MAX_TASKS', 'SP_MON_INTERVAL', 'TRANSACTION_TIMEOUT'];
const SERVER_FIELDS = ['CREATION_DELAY', 'CREATION_INTERVAL', 'DELETION_DELAY', 'DELETION_INTERVAL'];

/** `text` is what follows the verb ACMS. One attribute that has no mapping keeps the whole command out. */
export function operatorEdits(text: string): Edit[] {
  const { parameters, qualifiers } = parseCommand(`ACMS${text}`);
  const [action, ...given] = qualifiers.filter(({ name }) => !/^(?:NO)?LOG$/.test(name));
  const [object = '', ...applications] = parameters;
  if (given.length === 0) throw new NotImportable('it sets no value');
  if (expandKeyword(action?.name ?? '', ['MODIFY']) === undefined)
    return setting(
      'ACC',
      given.map(({ name }) => audit(name) ?? unmapped(`ACMS/SET SYSTEM/${name}`)),
    );

  if (expandKeyword(object, ['APPLICATION']) === undefined) unmapped(`ACMS/MODIFY ${object}`);
  if (applications.length === 0)
    throw new NotImportable('it changes every application, and a manifest names each');
  return applications.flatMap((application) =>
    given.flatMap((qualifier) => attributeEdits(application, qualifier)),
  );
}

function attributeEdits(application: string, { name, values }: Qualifier): Edit[] {
  const kind = expandKeyword(name, ['APPLICATION_ATTRIBUTES', 'SERVER_ATTRIBUTES']);
  if (kind === undefined) unmapped(`ACMS/MODIFY APPLICATION/${name}`);
  const isServer = kind === 'SERVER_ATTRIBUTES';
  const settings = values.map((attribute): Setting => {
    const [keyword = '', value = ''] = attribute.split(/[=:](.*)/);
    if (isServer && keyword === 'NAME') return ['SERVER', value];
    if ((isServer ? SERVER_FIELDS : APPLICATION_FIELDS).includes(keyword)) return [keyword, value];
    return (isServer ? undefined : audit(attribute)) ?? unmapped(`${keyword} in /${kind}`);
  });
  const servers = settings.filter(([qualifier]) => qualifier === 'SERVER');
  if (isServer && servers.length !== 1) throw new NotImportable(`/${kind} needs the NAME of one server`);
  return setting(isServer ? 'SERVER' : 'EXC', [['APPLICATION', application], ...settings]);
}

function audit(keyword: string): Setting | undefined {
  const whole = expandKeyword(keyword, ['AUDIT', 'NOAUDIT']);
  return whole && ['AUDIT_STATE', whole === 'AUDIT' ? 'ENABLED' : 'DISABLED'];
}

function setting(object: string, settings: readonly Setting[]): Edit[] {
  return editsOf('ACMSMGR', { verb: 'SET', object, qualifiers: new Map(settings) });
}

function unmapped(what: string): never {
  throw new NotImportable(
    `the Remote Manager's guide does not say which setting ${what.slice(0, 80)} is; declare it by hand, or read the node with import --system`,
  );
}
