/** What a page with a server behind it knows beyond the report. */
import type { Finding } from '../../../model/report.js';
import type { Content } from '../../formats/markup.js';
import type { NodeView } from '../survey.js';

export interface Live {
  /** Of the node's own page. Left out on that page. */
  readonly address?: (node: NodeView) => string;
  /** How long ago the node was read. */
  readonly age: (node: NodeView) => Content;
  readonly firstSeen: (node: NodeView, finding: Finding) => Content;
  /** The most findings that are listed for one node. Its own page has the rest. */
  readonly listed: number;
}
