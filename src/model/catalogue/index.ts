/** The one catalogue of what can be configured. Schemas, CRDs and the reference are generated from it. */
import type { Table, TableName } from '../table.js';
import { collections, errorFilters, interfaces, traps } from './manager.js';
import { parameters } from './parameters.js';
import { acc, applications, cp, qti, servers, tsc } from './system.js';

export const TABLES: Readonly<Record<TableName, Table>> = {
  interfaces,
  parameters,
  collections,
  traps,
  errorFilters,
  acc,
  tsc,
  qti,
  cp,
  applications,
  servers,
};
