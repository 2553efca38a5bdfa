/** The signs of the HTML report. Each has its own shape, so that none depends on colour. */
import type { State } from '../../../model/report.js';
import { markup, type Markup } from '../../formats/markup.js';
import { STATE_WORDS, type NodeState } from '../survey.js';

/** Of one table on one layer. `Unlisted`: the report left findings out, and some may be here. */
export type CellState = State | 'Unlisted' | 'Undeclared';

export const SIGNS: Readonly<Record<NodeState | CellState, string>> = {
  Refused: '✕',
  Unknown: '?',
  Drifted: '≠',
  Waived: '≈',
  PendingRestart: '↻',
  Absent: '∅',
  Skipped: '–',
  InSync: '✓',
  Unlisted: '…',
  Undeclared: '·',
};

export const CELL_WORDS: Readonly<Record<CellState, string>> = {
  InSync: 'in sync',
  Drifted: 'drifted',
  Waived: 'waived',
  PendingRestart: 'pending a restart',
  Unknown: 'not read',
  Unlisted: 'findings left out',
  Undeclared: 'not audited',
};

export function sign(kind: NodeState | CellState): Markup {
  return markup`<span class="sign ${kind}" aria-hidden="true">${SIGNS[kind]}</span>`;
}

export function badge(nodeState: NodeState): Markup {
  return markup`${sign(nodeState)} ${STATE_WORDS[nodeState]}`;
}
