import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratch } from '../support/cli.js';
import { ruleFile, targetLabels } from './alert-rules.js';
import { repositoryRoot, run } from './harness/index.js';

const RULES = await ruleFile('acms');
const alerts = RULES.groups.flatMap(({ rules }) => rules);
const GIB = 2 ** 30;
const NODE = 'node_namespace="acms",node="n1"';

/**
 * Each series has three values: while all is well, in trouble, and once that is over. `_` is no sample.
 * The trouble lasts `minutes`, and the alert must not fire within its first `quiet` minutes.
 */
// prettier-ignore
const CASES = [
  { alert: 'AcmsOperatorHasNoLeader', when: 'every pod stands by', quiet: 4, series: { leader: [1, 0, 1] }, labels: { deployment: 'acms-operator' } },
  { alert: 'AcmsOperatorHasNoLeader', when: 'no pod is scraped', quiet: 4, series: { leader: [1, '_', 1] } },
  { alert: 'AcmsNodeReadsUnknown', when: 'the leader may not list the nodes', quiet: 9, series: { watching: [1, 0, 1], leader: [1, 1, 1] } },
  { alert: 'AcmsNodeReadsUnknown', when: 'the series vanish', quiet: 9, minutes: 600, series: { watching: [1, '_', 1], [`node_read_age_seconds{${NODE}}`]: [10, '_', 10] } },
  { alert: 'AcmsNodeReadsStale', when: 'a node misses two of its own intervals', quiet: 9, series: {
    [`node_read_age_seconds{${NODE}}`]: [660, 661, 5], [`node_interval_seconds{${NODE}}`]: [300, 300, 300],
    'node_read_age_seconds{node_namespace="acms",node="slow"}': [3000, 3000, 3000], 'node_interval_seconds{node_namespace="acms",node="slow"}': [1800, 1800, 1800],
  } },
  { alert: 'AcmsNodesStalled', when: 'credentials are refused', quiet: 4, series: { 'nodes_stalled{reason="CredentialsRefused"}': ['_', 3, 0] }, labels: { reason: 'CredentialsRefused' } },
  { alert: 'AcmsNodesFlapping', when: 'a value keeps drifting back', quiet: 4, series: { nodes_flapping: [0, 1, 0] } },
  { alert: 'AcmsReportsFailing', when: 'a report cannot be written', quiet: 14, series: { reports_failing: [0, 1, 0] } },
  { alert: 'AcmsConfigStalled', when: 'a rollout halts', quiet: 4, series: { 'config_stalled{config_namespace="acms",config="base",reason="RolloutHalted"}': ['_', 1, '_'] }, labels: { config: 'base', reason: 'RolloutHalted' } },
  { alert: 'AcmsWritesFailing', when: 'a write fails', minutes: 20, series: { 'writes_total{layer="active",result="failed"}': [0, 1, 1], 'writes_total{layer="active",result="applied"}': [0, 1, 2] } },
  { alert: 'AcmsNodesUnread', when: 'a node stays unread', quiet: 14, series: { 'nodes{state="Unknown"}': [0, 1, 0], 'nodes{state="InSync"}': [3, 2, 3] } },
  { alert: 'AcmsNodesDrifted', when: 'drift stays', quiet: 29, series: { 'nodes{state="Drifted"}': [0, 1, 0], 'nodes{state="InSync"}': [3, 2, 3] } },
  { alert: 'AcmsRestartPending', when: 'a week goes by', quiet: 7 * 1440 - 1, minutes: 7 * 1440 + 10, series: { 'nodes{state="PendingRestart"}': [0, 1, 0] } },
  { alert: 'AcmsJournalAppendsFailing', when: 'an append fails', minutes: 20, series: { journal_append_failures_total: [0, 1, 1] }, labels: { pod: 'p' } },
  { alert: 'AcmsJournalVolumeFilling', when: 'a tenth is left', quiet: 14, series: { journal_volume_free_bytes: [GIB / 8, GIB / 16, GIB / 2] } },
  { alert: 'AcmsJournalVolumeFilling', when: 'an emptyDir on a large disk nears its limit', quiet: 14, series: { journal_volume_free_bytes: [99 * GIB, 99 * GIB, 99 * GIB], journal_size_bytes: [0.75 * GIB, 0.9375 * GIB, 0] } },
  { alert: 'AcmsJournalOverLimit', when: 'retention falls short', quiet: 29, series: { journal_size_bytes: [100, 101, 90], journal_size_limit_bytes: [100, 100, 100] } },
];

const [WELL, AFTER] = [60, 90];
const matchers = (labels) => Object.entries(labels).map(([name, value]) => `${name}="${value}"`);

function inputOf(series, minutes, labels) {
  const lasting = (value, samples) =>
    value === '_' ? `stale _x${samples - 1}` : `${value}+0x${samples - 1}`;
  return Object.entries(series).map(([selector, [well, trouble, after]]) => {
    const [name, own] = selector.split(/[{}]/);
    return {
      series: `acms_operator_${name}{${[own, ...matchers(labels)].filter(Boolean)}}`,
      values: [lasting(well, WELL), lasting(trouble, minutes), lasting(after, AFTER)].join(' '),
    };
  });
}

/** `firing` is how many alerts of that name and those labels there must be at each minute. */
async function promtool(rules, input_series, labels, firing) {
  const folder = scratch();
  const promql_expr_test = firing.map(([minute, value]) => ({
    expr: `count(ALERTS{${matchers({ ...labels, alertstate: 'firing' })}}) or vector(0)`,
    eval_time: `${minute}m`,
    exp_samples: [{ labels: '{}', value }],
  }));
  const tests = [{ interval: '1m', input_series, promql_expr_test }];
  writeFileSync(join(folder, 'rules.json'), JSON.stringify(rules));
  writeFileSync(
    join(folder, 'test.json'),
    JSON.stringify({ rule_files: ['rules.json'], evaluation_interval: '1m', tests }),
  );
  return run('promtool', ['test', 'rules', 'test.json'], { cwd: folder });
}

test('every alert has a case', () => {
  expect(new Set(CASES.map(({ alert }) => alert))).toEqual(new Set(alerts.map(({ alert }) => alert)));
});

test.each(CASES)(
  '$alert fires when $when, and clears',
  async ({ alert, series, quiet, minutes = 60, labels }) => {
    // Another release is in trouble whenever ours is not, and the reverse.
    const opposite = Object.entries(series).map(([name, [well, trouble]]) => [
      name,
      [trouble, well, trouble],
    ]);
    const input = [
      ...inputOf(series, minutes, { ...targetLabels('acms'), pod: 'p' }),
      ...inputOf(Object.fromEntries(opposite), minutes, { ...targetLabels('other'), pod: 'p' }),
    ];
    const firing = [
      [WELL - 1, 0],
      ...(quiet ? [[WELL + quiet, 0]] : []),
      [WELL + minutes - 1, 1],
      [WELL + minutes + AFTER - 1, 0],
    ];
    const rules = { groups: [{ name: 'one', rules: alerts.filter((rule) => rule.alert === alert) }] };
    expect(await promtool(rules, input, { alertname: alert, ...labels }, firing)).toContain('SUCCESS');
  },
);

test('a shard that goes blind is not hidden by one that does not', async () => {
  const rules = await ruleFile('acms', { shards: { a: { selector: 'x=a' }, b: { selector: 'x=b' } } });
  const input = [
    ...inputOf({ watching: [1, 1, 1], leader: [1, 1, 1] }, 60, { ...targetLabels('acms'), shard: 'a' }),
    ...inputOf({ watching: [1, '_', 1], leader: [1, 1, 1] }, 60, { ...targetLabels('acms'), shard: 'b' }),
  ];
  for (const labels of [{}, { alertname: 'AcmsNodeReadsUnknown', deployment: 'acms-operator-b' }])
    expect(
      await promtool(rules, input, labels, [
        [59, 0],
        [119, 1],
        [150, 0],
      ]),
    ).toContain('SUCCESS');
});

test('every alert links to a how-to of its own', async () => {
  const page = readFileSync(join(repositoryRoot, 'docs/alerts.md'), 'utf8');
  const { groups } = await ruleFile('acms', { alerts: { runbookUrl: 'https://example.com/alerts' } });
  expect(groups[0].rules.map(({ annotations }) => annotations.runbook_url).sort()).toEqual(
    [...page.matchAll(/^### (Acms\w+)$/gm)]
      .map(([, name]) => `https://example.com/alerts#${name.toLowerCase()}`)
      .sort(),
  );
});
