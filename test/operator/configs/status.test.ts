import { describe, expect, it } from 'vitest';
import { namedCanaries } from '../../../src/model/config.js';
import { nodesOf } from '../../../src/operator/configs/members.js';
import { holdsBack } from '../../../src/operator/configs/rollout.js';
import { configStatus as statusFrom } from '../../../src/operator/configs/status.js';
import { readConfig, readNode } from '../../../src/operator/resources/entries.js';
import { RESUME_ANNOTATION } from '../../../src/operator/resources/names.js';
import { logins } from '../manifests.js';

const NOW = new Date('2030-01-01T00:00:00Z');
const metadata = { namespace: 'default', uid: 'uid', resourceVersion: '1', generation: 1 };

function configWith(rollout, status = undefined, { spec, ...more } = {}) {
  const config = logins(30, { rollout, ...spec });
  return readConfig({ ...config, metadata: { ...config.metadata, ...metadata, ...more }, status }, undefined);
}

function nodeNamed(name) {
  const named = { ...metadata, name, labels: { name } };
  return readNode(
    {
      apiVersion: 'acmsoperator.io/v1alpha1',
      kind: 'AcmsNode',
      metadata: named,
      spec: { host: '127.0.0.1' },
    },
    undefined,
  );
}

/** One letter for each of the nodes a, b, c... `U` is pending in no running shard. */
function members(letters) {
  const states = {
    I: 'InSync',
    W: 'Waiting',
    F: 'Failed',
    P: 'Pending',
    U: 'Pending',
    S: 'Suspended',
    D: 'Drifted',
  };
  return [...letters].map((letter, n) => ({
    node: nodeNamed('abcdef'[n]),
    state: states[letter],
    awaited: letter !== 'U',
  }));
}

function configStatus(config, selected, now) {
  const named = namedCanaries(
    config.parsed.value,
    selected.map(({ node }) => node),
  );
  return statusFrom(config, { selected, canaries: selected.filter(({ node }) => named.includes(node)) }, now);
}

/** Counts the nodes once for each step, and gives the last status. */
function after(policy, steps) {
  return steps
    .split(' ')
    .reduce((status, step) => configStatus(configWith(policy, status), members(step), NOW), undefined);
}

describe('a rollout', () => {
  const staged = { canary: 1, batchSize: 2 };
  const tolerant = { ...staged, maxFailures: 1 };
  const named = { canarySelector: { matchLabels: { name: 'c' } } };

  it.each([
    ['starts once every node in a running shard has reported', staged, 'WPWW', 'Progressing', ''],
    ['starts with the canary alone', staged, 'WWWW WWWW', 'Progressing', 'a'],
    ['takes as canary a node that needs the change', staged, 'ISFW', 'Progressing', 'd'],
    ['goes on by batches', staged, 'WWWW IWWW IIWW', 'Progressing', 'abc'],
    ['completes', staged, 'WWWW IWWW IIIW IIII', 'Complete', ''],
    ['halts at a failed canary, whatever the threshold', tolerant, 'WWWW FWWW', 'Halted', 'a'],
    ['bears failures up to the threshold', tolerant, 'WWWW IWWW IFIW', 'Progressing', 'abcd'],
    ['halts past the threshold', tolerant, 'WWWW IWWW IFFW', 'Halted', 'abc'],
    ['halts without waiting for the rest of the wave', staged, 'WWWW IWWW IFWW', 'Halted', 'abc'],
    ['stays halted when the failed node recovers', staged, 'WW FW IW', 'Halted', 'a'],
    ['starts with the canary that the user named', named, 'WWWW', 'Progressing', 'c'],
    ['does not pass over a named canary that is down', named, 'WWFW', 'Halted', ''],
    ['lets no node stand in for a selector that matches none', named, 'WW WW', 'Progressing', ''],
    ['does not complete while a node is in no shard', staged, 'WU IU IU', 'Progressing', 'a'],
    ['does not complete before any node exists', staged, '', 'Progressing', ''],
    ['does not complete while the fleet is down', staged, 'FFI', 'Progressing', ''],
    ['is not held up by a node that was down all along', staged, 'WF IF', 'Complete', ''],
    ['does not complete while more than a batch is down', staged, 'WFFF IFFF', 'Progressing', 'a'],
    ['takes those nodes by batches when they are back', staged, 'WFFF IFFF IWWW', 'Progressing', 'abc'],
    ['finds another canary when the first is suspended', staged, 'WWW SWW', 'Progressing', 'ab'],
    ['halts if that canary fails', tolerant, 'WWW SWW SFW', 'Halted', 'ab'],
  ])('%s', (_, policy, steps, phase, admitted) => {
    const { rollout } = after(policy, steps);
    expect([rollout.phase, (rollout.admitted ?? []).join('')]).toEqual([phase, admitted]);
  });

  it('says that a canary selector matches no node', () => {
    expect(after(named, 'WW').conditions[1]).toMatchObject({ type: 'Stalled', reason: 'NoCanary' });
  });

  it.each([
    [{ wave: 1, admitted: ['a', 'b'] }, 'IFWW', 'Halted'],
    [{ wave: 2, admitted: ['a', 'b'] }, 'IFWW', 'Progressing'],
  ])('is carried on from %j, as the first release stored it', (stored, letters, phase) => {
    const status = { rollout: { generation: 1, phase: 'Progressing', ...stored } };
    expect(configStatus(configWith(tolerant, status), members(letters), NOW).rollout.phase).toBe(phase);
  });

  it('lets the config write only where the status for this generation says so', () => {
    const free = (status, more) =>
      [...'ab'].filter((name) => !holdsBack(configWith(staged, status, more), name));
    expect(free(undefined)).toEqual([]);
    expect(free(after(staged, 'WW'))).toEqual(['a']);
    expect(free(after(staged, 'WW FW'))).toEqual([]);
    expect(free(after(staged, 'II'))).toEqual(['a', 'b']);
    expect(free(after(staged, 'II'), { generation: 2, spec: { priority: 1 } })).toEqual([]);
    expect(free(after(staged, 'WW'), { generation: 2, spec: { suspend: false } })).toEqual(['a']);
  });

  it('is resumed by a new value of the annotation, and not by one from before it halted', () => {
    const step = (status, letters, token) =>
      configStatus(
        configWith(staged, status, { annotations: { [RESUME_ANNOTATION]: token } }),
        members(letters),
        NOW,
      );
    const halted = step(step(undefined, 'WW', 'old'), 'FW', 'old');
    expect(step(halted, 'FW', 'old').rollout.phase).toBe('Halted');
    const resumed = step(halted, 'FW', 'new');
    expect(resumed.rollout.phase).toBe('Progressing');
    expect(configWith(staged, resumed).revision).not.toBe(configWith(staged, halted).revision);
  });
});

describe("a config's status", () => {
  it.each([
    ['II', 'True', 'InSync'],
    ['IS', 'True', 'InSync'],
    ['IP', 'False', 'NodesPending'],
    ['IF', 'False', 'NodesFailed'],
    ['ID', 'False', 'Drifted'],
    ['S', 'False', 'Suspended'],
    ['', 'False', 'NoNodesSelected'],
  ])('with the nodes "%s" is Ready=%s for the reason %s', (letters, status, reason) => {
    expect(after(undefined, letters).conditions[0]).toMatchObject({ type: 'Ready', status, reason });
  });

  it('stays the same, time and all, when the same nodes are counted later in another order', () => {
    const status = after(undefined, 'FIF');
    expect(configStatus(configWith(undefined, status), members('FIF').reverse(), new Date())).toEqual(status);
  });

  it.each([
    ['InSync', 'is current', {}],
    ['Pending', 'is about an older spec', { observedGeneration: 0 }],
    ['Pending', 'is about other labels', { observedLabels: 'other' }],
    [
      'Pending',
      'is about another revision',
      { configs: [{ name: 'baseline', revision: 'old', state: 'InSync' }] },
    ],
    [
      'Pending',
      'is also about a config that is gone',
      { configs: ['baseline', 'gone'].map((name) => ({ name, revision: 'uid.1.0', state: 'InSync' })) },
    ],
    ['Pending', 'comes from a shard that has stopped', { shard: 'stopped' }],
  ])('counts a node as %s if its status %s', (state, _, change) => {
    const [config, node] = [configWith(undefined), nodeNamed('a')];
    const configs = [{ name: 'baseline', revision: config.revision, state: 'InSync' }];
    const status = { observedGeneration: 1, observedLabels: node.labelsDigest, configs, ...change };
    const present = {
      isRunning: (shard) => shard === undefined,
      configNamed: (name) => ({ baseline: config })[name],
    };
    expect(nodesOf(config, [{ ...node, status }], present).selected[0].state).toBe(state);
  });
});
