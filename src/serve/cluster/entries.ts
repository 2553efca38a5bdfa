/** What is kept of an AcmsNode and of its AcmsDriftReport. */
import { dataOf, textOf } from '../../data/parsed.js';
import { messageOf } from '../../io/errors.js';
import { API_VERSION } from '../../model/node.js';
import type { DriftReport } from '../../model/report.js';
import type { Versioned } from '../../operator/kube/cache.js';
import { REPORTS, type KubeObject, type Metadata } from '../../operator/kube/objects.js';
import { reportFrom } from '../../report/drift/saved.js';
import { INTERVAL_ANNOTATION, LEASE_ANNOTATION } from '../../report/drift/watermark.js';
import { millisecondsOf } from '../../text/duration.js';

export interface NodeEntry extends Versioned {
  readonly metadata: DriftReport['metadata'];
  /** The operator has not yet acted on the latest spec. */
  readonly behind: boolean;
}

export interface ReportEntry extends Versioned {
  readonly metadata: DriftReport['metadata'];
  /** The report, or why it cannot be read. */
  readonly item: DriftReport | string;
  readonly stamps: Pick<Metadata, 'annotations' | 'ownerReferences'>;
  readonly lease: string | undefined;
  readonly intervalMs: number | undefined;
}

function identityOf({ uid, resourceVersion, name, namespace, labels }: Metadata): Omit<NodeEntry, 'behind'> {
  return { uid, resourceVersion, metadata: { name, namespace, labels } };
}

export function readNode({ metadata, status }: KubeObject): NodeEntry {
  return { ...identityOf(metadata), behind: dataOf(status).observedGeneration !== metadata.generation };
}

export function readReport(object: KubeObject): ReportEntry {
  const { annotations, ownerReferences } = object.metadata;
  return {
    ...identityOf(object.metadata),
    item: itemOf(object),
    stamps: { annotations, ownerReferences },
    lease: textOf(annotations?.[LEASE_ANNOTATION]),
    intervalMs: millisecondsOf(annotations?.[INTERVAL_ANNOTATION] ?? ''),
  };
}

function itemOf({ metadata, report }: KubeObject): DriftReport | string {
  try {
    return reportFrom({ apiVersion: API_VERSION, kind: REPORTS.kind, metadata, report }, 'its report');
  } catch (error) {
    return messageOf(error);
  }
}
