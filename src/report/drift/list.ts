/** AcmsDriftReportList: the stored form of a drift report. Within a version, fields are only ever added. */
import { API_VERSION } from '../../model/node.js';
import { json } from '../formats/json.js';
import { CHANGES } from './since.js';
import {
  NODE_STATES,
  entriesThatAre,
  gapsOf,
  nodesThatAre,
  skipOf,
  type NodeView,
  type Origin,
  type Survey,
} from './survey.js';

export const LIST_KIND = 'AcmsDriftReportList';

/** All of the list but its items. It is derived from them, and is ignored when the list is read back. */
export function listHead(survey: Survey): object {
  const { origin, since, nodes } = survey;
  const states = NODE_STATES.filter(
    (nodeState) => nodeState !== 'Absent' && (nodeState !== 'Waived' || nodesThatAre(nodeState, survey) > 0),
  );
  return {
    apiVersion: API_VERSION,
    kind: LIST_KIND,
    summary: {
      ...originFields(origin),
      nodes: survey.items.length,
      states: Object.fromEntries(states.map((nodeState) => [nodeState, nodesThatAre(nodeState, survey)])),
      notRead: nodes.flatMap(notRead),
    },
    since: since && {
      ...originFields(since),
      counts: Object.fromEntries(CHANGES.map((change) => [change, entriesThatAre(change, survey)])),
      absent: nodes.filter(({ nodeState }) => nodeState === 'Absent').map(({ name }) => name),
      findings: nodes.flatMap(({ name, findings, former }) =>
        [...findings, ...former].flatMap(({ change, ...finding }) =>
          change === undefined ? [] : [{ node: name, change, ...finding }],
        ),
      ),
    },
  };
}

function originFields({ earliest, latest, commits }: Origin): object {
  return {
    takenAt: latest,
    takenFrom: earliest === latest ? undefined : earliest,
    commits: commits.filter((commit) => commit !== undefined),
  };
}

function notRead(node: NodeView): object[] {
  if (node.report?.skipped !== undefined)
    return [{ node: node.name, what: 'every layer', why: skipOf(node) }];
  return gapsOf(node).map((gap) => ({ node: node.name, ...gap }));
}

/** The same text as the whole list would give, an item at a time. */
export function* driftJson(survey: Survey): Iterable<string> {
  yield `${json(listHead(survey)).slice(0, -'\n}'.length)},\n  "items": [\n`;
  for (const [index, item] of survey.items.entries()) {
    yield `    ${json(item).replaceAll('\n', '\n    ')}${index < survey.items.length - 1 ? ',' : ''}\n`;
  }
  yield '  ]\n}\n';
}
