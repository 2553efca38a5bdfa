/** The drift report for a CI system: a suite for each node, and a case for each of its layers. */
import { checkedNothing, stateOf, type Report } from '../../model/report.js';
import { LAYERS, type Layer } from '../../model/table.js';
import { correctionWords, meaningOf, settingOf, valuesOf } from '../findings/wording.js';
import { markup, type Markup } from '../formats/markup.js';
import { isUnexplained, type Entry } from './since.js';
import {
  STATE_WORDS,
  countsAsDrift,
  omissionOf,
  originWords,
  skipOf,
  type NodeView,
  type Survey,
} from './survey.js';

type Verdict = 'error' | 'failure' | 'skipped';

interface Case {
  readonly name: string;
  /** Left out: it passed. */
  readonly verdict?: Verdict;
  readonly message: string;
  readonly lines: readonly string[];
}

function entryLine(entry: Entry): string {
  const { change, type, layer, source } = entry;
  const facts = [valuesOf(entry), source === undefined ? '' : `from ${source}`].filter(Boolean).join(', ');
  const head = [change && `[${change}]`, type, layer, settingOf(entry), facts && `(${facts})`];
  return `${head.filter(Boolean).join(' ')}: ${meaningOf(entry)}`;
}

function layerCase(node: NodeView, report: Report, layer: Layer, strict: boolean): Case[] {
  const findings = node.findings.filter((finding) => finding.layer === layer);
  if (report.tables[layer].length === 0 && findings.length === 0) return [];
  const state = isUnexplained(report, layer) ? 'Unknown' : (report.layers[layer] ?? stateOf(findings));
  const lines = findings.map(entryLine);
  const name = `${layer} layer`;
  if (state === 'Unknown')
    return [{ name, verdict: 'error', message: `the ${name} was not read in full`, lines }];
  const fails = countsAsDrift(state, strict);
  const message = `the ${name} is ${STATE_WORDS[state]}`;
  return [{ name, verdict: fails ? 'failure' : undefined, message, lines }];
}

/** The cases fail exactly when the exit status is not 0. */
function casesOf(node: NodeView, strict: boolean, unchecked: boolean): Case[] {
  const { report, nodeState } = node;
  const refusals = report?.refusals ?? [];
  const skip = skipOf(node);
  const cases =
    report && skip === undefined ? LAYERS.flatMap((layer) => layerCase(node, report, layer, strict)) : [];
  if (refusals.length > 0) {
    return [
      { name: 'configs', verdict: 'error', message: 'the node gets no writes', lines: refusals },
      ...cases,
    ];
  }
  const skipped = unchecked && report?.skipped === 'NothingDeclared' ? 'error' : 'skipped';
  if (skip !== undefined) return [{ name: 'audit', verdict: skipped, message: skip, lines: [] }];
  const drifted = countsAsDrift(nodeState, strict);
  const verdict = nodeState === 'Unknown' ? 'error' : drifted ? 'failure' : undefined;
  if (cases.some((each) => each.verdict === verdict)) return cases;
  return [...cases, { name: 'audit', verdict, message: `the node is ${STATE_WORDS[nodeState]}`, lines: [] }];
}

function counts(cases: readonly Case[]): Markup {
  const having = (wanted: Verdict): number => cases.filter(({ verdict }) => verdict === wanted).length;
  return markup`tests="${cases.length}" failures="${having('failure')}" errors="${having('error')}" skipped="${having('skipped')}"`;
}

function caseXml(node: string, { name, verdict, message, lines }: Case): Markup {
  const text = lines.join('\n');
  const body =
    verdict === undefined
      ? text !== '' && markup`<system-out>${text}</system-out>`
      : markup`<${verdict} message="${message}">${text}</${verdict}>`;
  return markup`    <testcase classname="${node}" name="${`${node} ${name}`}">${body}</testcase>\n`;
}

function suiteXml(node: NodeView, cases: readonly Case[], { origin, since }: Survey): Markup {
  const { name, report, nodeState, former } = node;
  const takenAt = report?.takenAt ?? origin.latest;
  const properties = [
    ['state', nodeState],
    ['takenAt', takenAt],
    ['commit', report?.commit ?? 'none recorded'],
    ...(since ? [['since', originWords(since)]] : []),
  ].map(([key, value]) => markup`<property name="${key}" value="${value}"/>`);
  const notes = [
    omissionOf(node),
    ...former.map(entryLine),
    ...(report?.corrections ?? []).map(
      (each) => `Corrected at ${each.time}: ${each.layer} ${settingOf(each)} ${correctionWords(each)}`,
    ),
  ].filter(Boolean);
  // The JUnit schema's timestamp has no zone.
  const timestamp = new Date(takenAt).toISOString().slice(0, 19);
  return markup`  <testsuite name="${name}" ${counts(cases)} timestamp="${timestamp}" time="0">
    <properties>${properties}</properties>
${cases.map((each) => caseXml(name, each))}${notes.length > 0 && markup`    <system-out>${notes.join('\n')}</system-out>\n`}  </testsuite>\n`;
}

export function* driftJunit(survey: Survey): Iterable<string> {
  const unchecked = checkedNothing(survey.items.map(({ report }) => report));
  const suites = survey.nodes.map((node) => ({ node, cases: casesOf(node, survey.strict, unchecked) }));
  yield '<?xml version="1.0" encoding="UTF-8"?>\n';
  yield markup`<testsuites name="ACMS drift" ${counts(suites.flatMap(({ cases }) => cases))}>\n`.text;
  for (const { node, cases } of suites) yield suiteXml(node, cases, survey).text;
  yield '</testsuites>\n';
}
