/** Limits on manifests, far above what a fleet of 10,000 nodes needs. */
import { MIB } from '../io/read-text.js';

export const MANIFEST_LIMITS = {
  fileBytes: 16 * MIB,
  totalBytes: 64 * MIB,
  files: 50_000,
  /** Of `.acmsctl.yaml`, and of one `.acmsignore`. */
  settingsBytes: MIB,
  /** In one `.acmsignore`. */
  patterns: 2_000,
  /** Files and folders of any name under one `-f` folder. */
  entries: 200_000,
  /** How much of a file of another name is searched for a manifest. */
  sniffBytes: MIB,
  /** For kubectl or kustomize to build one `-k` folder. */
  buildSeconds: 120,
  /** Of one YAML document, aliases expanded. A `kind: List` is one document. */
  values: 1_000_000,
  aliases: 10_000,
  depth: 32,
  /** In one table of one config. */
  rows: 1_000,
  /** Reading stops at this many errors: a wrong file can have one on every line. */
  errors: 200,
  /** Of a waiver, a window or `--ignore-windows`. */
  reasonLength: 500,
} as const;
