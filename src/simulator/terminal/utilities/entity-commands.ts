import {
  matches,
  SETTINGS,
  STATES,
  type EntityKind,
  type EntityRow,
  type Layer,
  type Session,
  type SettingRule,
  type Target,
  type Value,
  type WriteResult,
} from '../../node/index.js';
import { Complaint } from './complaint.js';
import { QUALIFIERS, SWITCHES } from './entity-labels.js';
import { missing, type Qualifiers } from './qualifiers.js';
import { someOf } from './table-commands.js';

export const ENTITY_KINDS: readonly EntityKind[] = ['acc', 'tsc', 'qti', 'cp', 'exc', 'server'];

/** The rows that /APPLICATION and /SERVER select. Those of stopped processes need /ALL. */
export function selectRows(session: Session, kind: EntityKind, qualifiers: Qualifiers): EntityRow[] {
  const application = qualifiers.text('APPLICATION') ?? '*';
  const server = qualifiers.text('SERVER') ?? '*';
  return allRows(session, kind).filter(
    (row) =>
      (row.record_state === 'valid' || qualifiers.has('ALL')) &&
      matches(application, row.application) &&
      matches(server, row.server),
  );
}

function allRows(session: Session, kind: EntityKind): EntityRow[] {
  if (kind === 'exc') return session.applications();
  return kind === 'server' ? session.servers() : [session.process(kind)];
}

/** SET ACC, TSC, QTI, CP, EXC or SERVER. Under /LOG, the result's messages name each value that was set. */
export function setEntity(session: Session, kind: EntityKind, qualifiers: Qualifiers): WriteResult {
  if (qualifiers.has('ACTIVE') && qualifiers.has('STORED')) {
    throw new Complaint('QUALCONFLICT', '/ACTIVE and /STORED cannot be given together');
  }
  const changes: Partial<Record<Layer, Record<string, Value>>> = {};
  for (const [name, rule] of Object.entries(SETTINGS[kind])) {
    const value = valueOf(name, rule, qualifiers);
    if (value !== undefined) (changes[layerOf(kind, name, rule, qualifiers)] ??= {})[name] = value;
  }
  someOf(changes);

  const total: WriteResult = { refused: {}, messages: [] };
  for (const target of targetsOf(session, kind, qualifiers)) {
    for (const layer of ['active', 'stored'] as const) {
      const fields = changes[layer];
      if (!fields) continue;
      const { refused, messages } = session.setEntity(target, layer, fields);
      const logged = qualifiers.has('LOG') ? Object.keys(fields).filter((name) => !(name in refused)) : [];
      Object.assign(total.refused, refused);
      total.messages.push(...messages, ...logged.map((name) => `%ACMSMGMT-I-INFO, ${layer} ${name} was set`));
    }
  }
  return total;
}

function valueOf(name: string, rule: SettingRule, qualifiers: Qualifiers): Value | undefined {
  const qualifier = QUALIFIERS[name] ?? name.toUpperCase();
  if (!qualifiers.has(qualifier)) return undefined;
  if (SWITCHES.includes(name)) return Number(qualifiers.keyword(qualifier, STATES) === 'enabled');
  if (typeof rule.initial === 'string') return qualifiers.text(qualifier)?.replace(/^NULL$/, '');
  const value = qualifiers.integer(qualifier);
  // The manager reads a negative number as "leave this field alone".
  return value !== undefined && value < 0 ? undefined : value;
}

function layerOf(kind: EntityKind, name: string, rule: SettingRule, qualifiers: Qualifiers): Layer {
  if (rule.home === 'build') {
    // The ACC's audit state takes no notice of /STORED (section 11.15).
    if (kind === 'acc' || !qualifiers.has('STORED')) return 'active';
    throw new Complaint('STORUPDINV', `${name} has no stored value, so nothing was changed`);
  }
  if (!qualifiers.has('ACTIVE')) return 'stored';
  if (rule.dynamic) return 'active';
  throw new Complaint('ACTUPDINV', `${name} cannot change while running, so nothing was changed`);
}

function targetsOf(session: Session, kind: EntityKind, qualifiers: Qualifiers): Target[] {
  if (kind === 'exc') return [{ application: qualifiers.text('APPLICATION') ?? missing('APPLICATION') }];
  if (kind !== 'server') return [kind];
  const rows = selectRows(session, kind, qualifiers);
  if (rows.length === 0) throw new Complaint('NOSUCHAPPL', 'no running application has such a server');
  return rows.map(({ application, server }) => ({ application, server }));
}
