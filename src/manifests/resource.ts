/** One parsed document to a node, a config or a waiver. The CLI and the operator both come through here. */
import { dataOf, isData, listOf, textOf, type Data } from '../data/parsed.js';
import type { AcmsConfig, Locator } from '../model/config.js';
import { API_VERSION, type AcmsNode } from '../model/node.js';
import type { Selector } from '../model/selector.js';
import type { AcmsWaiver } from '../model/waiver.js';
import { nearest } from '../text/nearest.js';
import { decodeConfigSpec } from './decode-config.js';
import { decodeNodeSpec } from './decode-node.js';
import { decodeLabels } from './decode-parts.js';
import { decodeWaiverSpec } from './decode-waiver.js';
import { MANIFEST_LIMITS } from './limits.js';
import { pathText, type Complain, type Problem } from './problem.js';
import { checkSchema } from './schema/check.js';
import { DOCUMENTS, KINDS, type Kind, type Schema } from './schema/index.js';

export type Parsed =
  | { readonly kind: 'node'; readonly node: AcmsNode }
  | { readonly kind: 'config'; readonly config: AcmsConfig }
  | { readonly kind: 'waiver'; readonly waiver: AcmsWaiver }
  /** `selector` is set for a config or waiver whose selector is sound, so that only its nodes need be held back. */
  | { readonly kind: 'invalid'; readonly problems: readonly Problem[]; readonly selector?: Selector }
  /** Another API group's, or our own output. */
  | { readonly kind: 'foreign' };

export interface ParseOptions {
  /** Let a node's host key be missing or wrong: `doctor` is how one learns it. */
  readonly unpinned?: boolean;
  /** Let it be missing only. The caller must then keep away from that node. */
  readonly keyless?: boolean;
}

const NO_HOST_KEY = 'is missing; "acmsctl doctor --pin" writes it';

/** What we write ourselves, and people save beside their manifests. */
export const OUR_OUTPUT = [
  ...['AcmsDriftReport', 'AcmsPlan', 'AcmsApplyResult', 'AcmsComparison', 'AcmsDiagnosis'],
  ...['AcmsJournalVerification', 'AcmsRestart'],
  ...['AcmsNodeTablesList', 'AcmsNodeStatusList', 'AcmsLogRecordList', 'AcmsRunList', 'AcmsSettingList'],
];

const NOWHERE: Locator = () => undefined;

export function parseResource(
  object: unknown,
  locate: Locator = NOWHERE,
  options: ParseOptions = {},
): Parsed {
  // One problem a path: the first is the schema's, and later ones only restate it.
  const problems = new Map<string, Problem>();
  const complain: Complain = (path, said) => {
    const at = pathText(path);
    const isHostKey = ['spec.ssh.hostKey', 'spec.ssh.jump.hostKey'].includes(at);
    const lacksKey = isHostKey && said.startsWith('is missing');
    if ((options.unpinned && isHostKey) || (options.keyless && lacksKey)) return;
    if (problems.size >= MANIFEST_LIMITS.errors || problems.has(at)) return;
    const message = lacksKey ? NO_HOST_KEY : said;
    problems.set(at, { severity: 'error', message: at ? `${at}: ${message}` : message, place: locate(path) });
  };
  const kind = kindOf(object, complain);
  const parsed: Parsed = kind ? decode(kind, object, locate, complain) : { kind: 'foreign' };
  if (problems.size === 0) return parsed;
  const soundSelector =
    problems.size < MANIFEST_LIMITS.errors &&
    ![...problems.keys()].some((at) => at === 'spec' || at.startsWith('spec.nodeSelector'));
  const selecting =
    parsed.kind === 'config' ? parsed.config : parsed.kind === 'waiver' ? parsed.waiver : undefined;
  const selector = soundSelector ? selecting?.selector : undefined;
  return { kind: 'invalid', problems: [...problems.values()], selector };
}

function decode(kind: Kind, object: unknown, locate: Locator, complain: Complain): Parsed {
  const document = dataOf(withoutEmptySections(object, DOCUMENTS[kind]));
  checkSchema(kind, document, complain);
  const metadata = dataOf(document.metadata);
  const name = textOf(metadata.name) ?? '';
  const namespace = textOf(metadata.namespace) ?? 'default';
  const labels = decodeLabels(metadata.labels, ['metadata', 'labels'], complain);
  const spec = dataOf(document.spec);
  switch (kind) {
    case 'AcmsNode':
      return { kind: 'node', node: { name, namespace, labels, spec: decodeNodeSpec(spec, complain) } };
    case 'AcmsConfig':
      return { kind: 'config', config: { name, namespace, ...decodeConfigSpec(document, complain), locate } };
    case 'AcmsWaiver':
      return { kind: 'waiver', waiver: { name, namespace, ...decodeWaiverSpec(spec, complain), locate } };
  }
}

/** Only a document that is clearly another group's is skipped: a near miss may be what `prune` relies on. */
function kindOf(object: unknown, complain: Complain): Kind | undefined {
  const { apiVersion, kind }: Data = dataOf(object);
  if (typeof apiVersion !== 'string' || typeof kind !== 'string') {
    const lacks = [
      typeof apiVersion === 'string' ? [] : 'apiVersion',
      typeof kind === 'string' ? [] : 'kind',
    ].flat();
    complain(
      [],
      `not a resource, for it has no ${lacks.join(' and no ')}; start it with "apiVersion: ${API_VERSION}" and a kind, or move it elsewhere`,
    );
    return undefined;
  }
  const exact = KINDS.find((known) => known === kind);
  if (exact) return exact;
  const ours = /^acms.?operator\b/i.test(apiVersion) || /^acms.?(node|config|waiver)/i.test(kind);
  if (ours && !OUR_OUTPUT.includes(kind)) {
    const close = nearest(kind, KINDS);
    complain(
      ['kind'],
      `${kind} is not a known kind; ${close ? `did you mean ${close}?` : `use ${KINDS.join(' or ')}`}`,
    );
  }
  return undefined;
}

/**
 * Drops a section that is null because all of it is commented out, as the API server does. An empty
 * `matchLabels:` stays an error, since dropping it would select every node, or make any a canary.
 */
function withoutEmptySections(value: unknown, schema: Schema): unknown {
  const { items, properties } = schema;
  if (items && Array.isArray(value)) return listOf(value).map((item) => withoutEmptySections(item, items));
  if (!properties || !isData(value)) return value;
  const kept: [string, unknown][] = [];
  for (const [name, part] of Object.entries(value)) {
    const inner = (Object.hasOwn(properties, name) ? properties[name] : undefined) ?? {};
    const selects = name === 'nodeSelector' || name === 'canarySelector';
    if (part === null && name !== 'canarySelector' && (inner.type === 'object' || inner.type === 'array'))
      continue;
    kept.push([name, selects ? part : withoutEmptySections(part, inner)]);
  }
  return Object.fromEntries(kept);
}
