/** The labels and annotations of a report: the node's labels, our own marks, and whatever others have put there. */
import { dataOf, listOf } from '../../data/parsed.js';
import { GROUP, type Labels } from '../../model/node.js';
import { INTERVAL_ANNOTATION, LEASE_ANNOTATION } from '../../report/drift/watermark.js';
import { durationText } from '../../text/duration.js';
import { keyOf, type Metadata } from '../kube/objects.js';
import type { NodeEntry } from '../resources/entries.js';
import { leaseName, SHARD_LABEL } from '../resources/names.js';
import type { Settings } from '../settings.js';
import { intervalFor } from './read-ages.js';

/** Labels by which deployment tools know their own objects. They would take a report for one, and prune it. */
const TRACKING_LABEL =
  /^app\.kubernetes\.io\/(instance|managed-by)$|(^|\.)(applyset\.kubernetes\.io|applyset\.k8s\.io|addonmanager\.kubernetes\.io|helm\.sh|fluxcd\.io|argoproj\.io|kapp\.k14s\.io)\//;
/** The keys of the labels that came from the node, and so go when it loses them. */
const COPIED_ANNOTATION = `${GROUP}/node-labels`;

export interface ReportMetadata {
  readonly labels: Labels;
  readonly annotations: Labels;
  readonly finalizers: readonly unknown[];
}

export function storedMetadata(metadata: Metadata): ReportMetadata {
  const { labels = {}, annotations = {} } = metadata;
  return { labels, annotations, finalizers: listOf(dataOf(metadata).finalizers) };
}

export function leaseKey({ lease, shard }: Settings): string {
  return keyOf({ namespace: lease.namespace, name: leaseName(lease.name, shard?.name) });
}

export function wantedMetadata(
  node: NodeEntry,
  stored: ReportMetadata | undefined,
  settings: Settings,
): ReportMetadata {
  const { labels = {}, annotations = {}, finalizers = [] } = stored ?? {};
  // Earlier releases did not list them, and let no other label stay.
  const copiedBefore = annotations[COPIED_ANNOTATION]?.split(',') ?? Object.keys(labels);
  const foreign = Object.entries(labels).filter(([key]) => !copiedBefore.includes(key));
  const copied = Object.entries(node.labels).filter(([key]) => !TRACKING_LABEL.test(key));
  const shard: [string, string][] = settings.shard ? [[SHARD_LABEL, settings.shard.name]] : [];
  return {
    labels: Object.fromEntries([...[...foreign, ...copied].filter(([key]) => key !== SHARD_LABEL), ...shard]),
    annotations: {
      ...annotations,
      [COPIED_ANNOTATION]: copied
        .map(([key]) => key)
        .sort()
        .join(','),
      [LEASE_ANNOTATION]: leaseKey(settings),
      [INTERVAL_ANNOTATION]: durationText(intervalFor(node, settings.resyncMs)),
    },
    finalizers,
  };
}
