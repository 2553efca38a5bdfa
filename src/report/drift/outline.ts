/** A survey with like nodes grouped. The text, Markdown and HTML reports share it. */
import type { Correction } from '../../model/report.js';
import { groupNodes, unlessEmpty, type NodeGroup } from '../findings/node-groups.js';
import { TITLES, type Obstacle } from '../findings/wording.js';
import type { Entry } from './since.js';
import { gapsOf, omissionOf, skipOf, type NodeView, type Survey } from './survey.js';

/** A titled part of the report. A title is ours; all else can hold foreign text. */
export interface Part<T> {
  readonly title: string;
  readonly groups: readonly NodeGroup<T>[];
}

function part<T>(title: string, { nodes }: Survey, valuesOf: (node: NodeView) => readonly T[]): Part<T> {
  return { title, groups: groupNodes(nodes, ({ metadata }) => metadata, valuesOf) };
}

function because(why: string | undefined): Obstacle[] {
  return why === undefined ? [] : [{ why }];
}

/** What keeps the report from being the whole truth. */
export function obstacleParts(survey: Survey): Part<Obstacle>[] {
  return [
    part(TITLES.refused, survey, ({ report }) => (report?.refusals ?? []).flatMap(because)),
    part(TITLES.unread, survey, gapsOf),
    part(TITLES.skipped, survey, (node) => because(skipOf(node))),
    part('Not listed in full', survey, (node) => because(omissionOf(node))),
  ];
}

export function findingParts(survey: Survey): Part<readonly Entry[]>[] {
  return [
    part('Findings', survey, ({ findings }) =>
      unlessEmpty(
        findings.filter(({ type, waiver }) => !waiver && type !== 'Unread' && type !== 'Unmanaged'),
      ),
    ),
    part(TITLES.waived, survey, ({ findings }) => unlessEmpty(findings.filter(({ waiver }) => waiver))),
    part('Mended since the older report', survey, ({ former }) =>
      unlessEmpty(former.filter(({ change }) => change === 'mended')),
    ),
    part('Unverified: in the older report, and not checked in this one', survey, ({ former }) =>
      unlessEmpty(former.filter(({ change }) => change === 'unverified')),
    ),
    part('Undeclared rows, which stay and are not drift', survey, ({ findings }) =>
      unlessEmpty(findings.filter(({ type }) => type === 'Unmanaged')),
    ),
  ];
}

export function correctionPart(survey: Survey): Part<readonly Correction[]> {
  return part('Corrected by the operator', survey, ({ report }) => unlessEmpty(report?.corrections ?? []));
}
