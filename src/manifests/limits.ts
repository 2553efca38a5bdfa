/** Limits on manifests, far above what a fleet of 10,000 nodes needs. */
import { MIB } from '../io/read-text.js';

export const MANIFEST_LIMITS = {
  fileBytes: 16 * MIB,
  totalBytes: 64 * MIB,
  files: 50_000,
  /** Of `.acmsctl.yaml`, and of one `.acmsignore`. */
  settingsBytes: MIB,
  /** Of one YAML document, aliases expanded. A `kind: List` is one document. */
  values: 1_000_000,
  aliases: 10_000,
  depth: 32,
  /** In one table of one config. */
  rows: 1_000,
  /** Reading stops at this many errors: a wrong file can have one on every line. */
  errors: 200,
} as const;
