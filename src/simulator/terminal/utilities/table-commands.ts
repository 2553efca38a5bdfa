import type { Utility, UtilityCommand } from '../../../dcl/syntax/utility-commands.js';
import {
  CLASSES,
  COLLECTION_ENTITIES,
  INTERFACES,
  PARAMETERS,
  SEVERITIES,
  STATES,
  TRAP_ENTITIES,
  TRAP_PARAMETERS,
  type TableEditor,
  type WriteResult,
} from '../../node/index.js';
import { Complaint } from './complaint.js';
import { missing, Qualifiers } from './qualifiers.js';

type Edit = (editor: TableEditor, verb: string, qualifiers: Qualifiers, utility: Utility) => WriteResult;

const EDITS: Record<string, Edit> = {
  COLLECTION(editor, verb, qualifiers) {
    const key = {
      entity: qualifiers.keyword('ENTITY', COLLECTION_ENTITIES) ?? missing('ENTITY'),
      name: qualifiers.text('NAME') ?? '*',
      class: qualifiers.keyword('CLASS', CLASSES) ?? '*',
    };
    if (verb === 'DELETE') return editor.deleteCollection(key);
    const fields = {
      coll_state: qualifiers.keyword('COLL_STATE', STATES),
      storage_state: qualifiers.keyword('STORAGE_STATE', STATES),
      storage_interval: qualifiers.integer('STORAGE_INTERVAL'),
      storage_location: qualifiers.text('STORAGE_LOCATION'),
      storage_begin_time: qualifiers.text('STORAGE_BEGIN_TIME'),
      storage_end_time: qualifiers.text('STORAGE_END_TIME'),
    };
    if (verb === 'SET') return editor.setCollection(key, someOf(fields));
    return editor.addCollection(key, { ...fields, storage_interval: fields.storage_interval ?? 300 });
  },

  TRAP(editor, verb, qualifiers, utility) {
    const key = {
      entity: qualifiers.keyword('ENTITY', TRAP_ENTITIES) ?? missing('ENTITY'),
      name: qualifiers.text('NAME') ?? '*',
      parameter: qualifiers.keyword('PARAMETER', TRAP_PARAMETERS) ?? 'exists',
    };
    if (verb === 'DELETE') return editor.deleteTrap(key);
    const fields = {
      min: qualifiers.integer('TRAP_MIN'),
      max: qualifiers.integer('TRAP_MAX'),
      severity: qualifiers.keyword('SEVERITY', SEVERITIES),
    };
    // ACMSCFG's SET has no defaults (section 10.10). ACMSMGR's has those of ADD (section 11.24).
    if (verb === 'SET' && utility === 'ACMSCFG') return editor.setTrap(key, someOf(fields));
    const whole = { min: fields.min ?? -1, max: fields.max ?? -1, severity: fields.severity ?? 'error' };
    return verb === 'SET' ? editor.setTrap(key, whole) : editor.addTrap(key, whole);
  },

  INTERFACE: (editor, _verb, qualifiers) =>
    editor.setInterface(
      qualifiers.keyword('INTERFACE', INTERFACES) ?? missing('INTERFACE'),
      qualifiers.keyword('STATE', STATES) ?? 'disabled',
    ),

  PARAMETER(editor, _verb, qualifiers) {
    const fields: Record<string, number> = {};
    for (const [name, rule] of PARAMETERS) {
      const value = qualifiers.integer(name.toUpperCase(), rule.hex);
      if (value !== undefined) fields[name] = value;
    }
    return editor.setParameters(someOf(fields));
  },
};

/** ADD, SET and DELETE on the four tables that both utilities can change. Undefined for other objects. */
export function editTable(
  editor: TableEditor,
  command: UtilityCommand,
  utility: Utility,
): WriteResult | undefined {
  return EDITS[command.object]?.(editor, command.verb, new Qualifiers(command.qualifiers), utility);
}

export function someOf<Fields extends object>(fields: Fields): Fields {
  if (Object.values(fields).some((value) => value !== undefined)) return fields;
  throw new Complaint('NOUPDATES', 'no qualifier gives a value to set', 'W');
}
