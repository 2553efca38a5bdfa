/** docs/resources.md, from the schema and the catalogue, so that a default in the docs is the code's. */
import { CONFIG_SPEC, NODE_SPEC, type Schema } from '../../src/manifests/schema/index.js';
import { TABLES } from '../../src/model/catalogue/index.js';
import { API_VERSION } from '../../src/model/node.js';
import { SYSTEM_TABLES, TABLE_NAMES, type Column, type Field, type Table } from '../../src/model/table.js';
import { expectation } from '../../src/model/values.js';
import { page, prose, table } from './markdown.js';

const INTRODUCTION = `
# Resources

Every field of \`${API_VERSION}\`. [Manifests](manifests.md) has an example, and says how configs combine.
\`AcmsDriftReport\` is in [Reports](reports.md), and the statuses are in [The operator](operator.md).`;

const TABLES_NOTE = `
## Tables

A key left out takes its default. Any other field left out stays as it is on the node, and the default shown is what
a new node or a new row has. **Written to** is _both_ for a dynamic value; _stored_ for one that takes effect at the
restart named; and _active_ for one that has no stored value. Any collection, trap or error filter can be declared
\`absent: true\`. HP gives no ranges for ACMS's own settings, so those below hold little more than the sign.`;

const PLACES: Partial<Record<Table['name'], string>> = {
  ...Object.fromEntries(SYSTEM_TABLES.map((name) => [name, `system.${name}`])),
  applications: 'applications[].settings',
  servers: 'applications[].servers[].settings',
};

function schemaRows(schema: Schema, prefix = ''): string[][] {
  const isTable = (name: string): boolean =>
    prefix === '' && (name === 'system' || TABLE_NAMES.some((each) => each === name));
  return Object.entries(schema.properties ?? {}).flatMap(([name, part]) => {
    if (isTable(name)) return [];
    const takes = part.expects ?? (part.items?.expects ? `a list, each ${part.items.expects}` : '');
    const required = schema.required?.includes(name) ? ' Required.' : '';
    const inner = /selector$/i.test(name) ? [] : schemaRows(part, `${prefix}${name}.`);
    const selector = /selector$/i.test(name) ? '`matchLabels` and `matchExpressions`, as in Kubernetes' : '';
    return [[`\`${prefix}${name}\``, takes || selector, `${part.description ?? ''}${required}`], ...inner];
  });
}

function columnRow(column: Column, written: string, note = ''): string[] {
  const takes =
    column.type.kind === 'integer' ? `${column.type.min} to ${column.type.max}` : expectation(column.type);
  const usual = column.default === undefined ? '' : `\`${column.default}\``;
  return [
    `\`${column.name}\``,
    column.type.kind === 'auditLevel' ? 'an audit level' : takes,
    usual,
    written,
    column.description + note,
  ];
}

function fieldRow(owner: Table, field: Field): string[] {
  const written = {
    dynamic: 'both',
    static: `stored; restart ${field.restart ?? owner.restart}`,
    activeOnly: 'active',
  }[field.life];
  const needs = field.needs ? ` Needs \`allow.${field.needs}\`.` : '';
  const cuts =
    field.cutsAccessAt === undefined ? '' : ` \`${field.cutsAccessAt}\` needs \`allow.disableRpc\`.`;
  return columnRow(field, written, needs + cuts);
}

const HEAD = ['Field', 'Takes', 'Default', 'Written to', 'Meaning'];
const isQuota = ({ needs }: Field): boolean => needs === 'quotas';

function tableSection(owner: Table): string[] {
  const keys = owner.rows === 'managed' ? owner.keys.map((key) => columnRow(key, '(key)')) : [];
  const rows = [
    ...keys,
    ...owner.fields.filter((field) => !isQuota(field)).map((field) => fieldRow(owner, field)),
  ];
  const levels = owner.fields.find(({ type }) => type.kind === 'auditLevel');
  const notes = [
    prose(owner.description),
    levels && `An audit level is ${expectation(levels.type)}: info is 1, warn 2, error 4 and fatal 8.`,
    owner.fields.some(isQuota) && `It takes the [quotas](#quotas), in force once ${owner.restart} restarts.`,
  ];
  return [
    `### ${PLACES[owner.name] ?? owner.name}`,
    notes.filter(Boolean).join(' '),
    rows.length > 0 ? table(HEAD, rows) : '',
  ];
}

export function files(): Record<string, string> {
  const head = ['Field of `spec`', 'Takes', 'Meaning'];
  return {
    'docs/resources.md': page([
      INTRODUCTION,
      '## AcmsNode',
      table(head, schemaRows(NODE_SPEC)),
      '## AcmsConfig',
      table(head, schemaRows(CONFIG_SPEC)),
      TABLES_NOTE,
      ...TABLE_NAMES.flatMap((name) => tableSection(TABLES[name])),
      '### Quotas',
      "They need `allow.quotas`, and go to the SYSUAF record of the process's account, which other processes may share.",
      table(
        HEAD,
        TABLES.cp.fields.map((field) => columnRow(field, 'stored')),
      ),
    ]),
  };
}
