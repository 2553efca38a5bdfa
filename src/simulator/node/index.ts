export type { Subsystem, Target } from './acms.js';
export { CLASSES, COLLECTION_ENTITIES, weightOf } from './collections.js';
export type { CollectionChanges, CollectionKey, CollectionRow } from './collections.js';
export type { TableEditor } from './editor.js';
export type { EntityRow } from './entity.js';
export type { LogName } from './events.js';
export { FIGURE_CLASSES, FIGURES, type FigureClass } from './figures.js';
export type { Load } from './load.js';
export { AUDIT_LEVELS, isFacility, logMessage, type LogSelection } from './log-file.js';
export { matches } from './wildcard.js';
export type { Message } from './filters.js';
export { INTERFACES, STATES } from './interfaces.js';
export { SimulatedNode, type NodeOptions } from './node.js';
export type { Part } from './operations.js';
export { PARAMETERS, type ParameterRule } from './parameters.js';
export { REASONS, Refusal, type Reason, type WriteResult } from './refusal.js';
export { ACMS_VERSION, type Session } from './session.js';
export { SETTINGS } from './settings.js';
export type { EntityKind, Layer, SettingRule, Value } from './settings.js';
export { formatTime } from './time.js';
export { SEVERITIES, TRAP_ENTITIES, TRAP_PARAMETERS } from './traps.js';
export type { TrapChanges, TrapKey, TrapRow } from './traps.js';

// With these a test sees what was done to a node.
/** @internal */
export { differences, type Change, type Snapshot } from './snapshot.js';
/** @internal */
export { ZERO_TIME } from './time.js';
/** @internal */
export type { WriteRecord } from './write-log.js';
export { Cluster, SHARES, type Share } from './cluster.js';
