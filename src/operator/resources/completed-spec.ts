/** The spec that a config last rolled out, as its status keeps it. Spec and status share one limit on size. */
import { gunzipSync, gzipSync } from 'node:zlib';
import { canonicalJson } from '../../data/digest.js';
import { dataOf, type Data } from '../../data/parsed.js';
import { MIB } from '../../io/read-text.js';
import type { KeptSpec } from './status.js';

const MAX_PLAIN_BYTES = 32 * 1024;
export const MAX_COMPRESSED_BYTES = 128 * 1024;
/** etcd takes 1.5 MiB by default. The rest is for metadata and the names of admitted nodes. */
const MAX_OBJECT_BYTES = 1.25 * MIB;
const MAX_SPEC_BYTES = 8 * MIB;

export type CompletedSpec = Omit<KeptSpec, 'specDigest'>;

/** Of a spec that is too large even when compressed, only the selector is kept. */
export function packSpec(spec: Data): CompletedSpec {
  const json = Buffer.from(canonicalJson(spec));
  if (json.length <= MAX_PLAIN_BYTES) return { completedSpec: spec };
  const completedSpecGzip = gzipSync(json).toString('base64');
  if (completedSpecGzip.length <= Math.min(MAX_COMPRESSED_BYTES, MAX_OBJECT_BYTES - json.length))
    return { completedSpecGzip };
  const nodeSelector = canonicalJson(spec.nodeSelector).length <= MAX_PLAIN_BYTES ? spec.nodeSelector : {};
  return { completedSpec: { nodeSelector }, completedSpecPartial: true };
}

/** Has each of the fields, so that it replaces those of a status that it is spread over. */
export function completedSpecOf({
  completedSpec,
  completedSpecGzip,
  completedSpecPartial,
}: CompletedSpec = {}): CompletedSpec {
  return { completedSpec, completedSpecGzip, completedSpecPartial };
}

/** One that is damaged could have said anything, of any node. */
export function unpackSpec(stored: CompletedSpec = {}): { spec: Data; partial: boolean } | undefined {
  const { completedSpec: spec, completedSpecGzip, completedSpecPartial: partial = false } = stored;
  if (completedSpecGzip === undefined) return spec && { spec, partial };
  try {
    const json = gunzipSync(Buffer.from(completedSpecGzip, 'base64'), { maxOutputLength: MAX_SPEC_BYTES });
    return { spec: dataOf(JSON.parse(json.toString())), partial: false };
  } catch {
    return { spec: { nodeSelector: {} }, partial: true };
  }
}
