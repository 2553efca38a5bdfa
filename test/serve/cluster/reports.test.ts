import { afterEach, beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { SILENT_LOG } from '../../../src/io/log.js';
import { ApiError } from '../../../src/operator/kube/api.js';
import {
  INTERVAL_ANNOTATION,
  LEASE_ANNOTATION,
  WATERMARK_ANNOTATION,
  watermarkOf,
} from '../../../src/report/drift/watermark.js';
import { pause, systemClock as clock } from '../../../src/runtime/clock.js';
import { ClusterReports } from '../../../src/serve/cluster/reports.js';
import { FleetState } from '../../../src/serve/fleet-state.js';
import { MINUTE } from '../../../src/text/duration.js';
import { reported } from '../../report/samples.js';

beforeEach(() => void vi.useFakeTimers({ now: Date.parse('2027-02-01T00:00:00Z') }));
afterEach(() => void vi.useRealTimers());

const NAMED = { name: 'a', namespace: 'default', resourceVersion: '1' };
const NODE = { metadata: { ...NAMED, uid: 'node', generation: 2 }, status: { observedGeneration: 2 } };
const annotations = { [LEASE_ANNOTATION]: 'default/operator', [INTERVAL_ANNOTATION]: '1m' };
const REPORT = {
  metadata: { ...NAMED, uid: 'report', annotations, ownerReferences: [{ uid: 'node' }] },
  report: reported('a').report,
};

/** An API server with one node, whose operator confirms its report until `world.diedAt`. */
async function following(given = {}) {
  const world = {
    acmsnodes: [NODE],
    acmsdriftreports: [REPORT],
    refused: [],
    cut: false,
    ...given,
  };
  const api = {
    async send({ path }) {
      const [, kind] = /namespaces\/default\/(\w+)/.exec(path);
      if (world.refused.includes(kind)) throw new ApiError(kind, 403, undefined);
      if (kind !== 'leases') return { metadata: { resourceVersion: '1' }, items: world[kind] };
      const watermark = watermarkOf(
        [{ key: 'default/a', interval: '1m', time: world.diedAt ?? Date.now() }],
        undefined,
      );
      return {
        metadata: {
          namespace: 'default',
          name: 'operator',
          annotations: { [WATERMARK_ANNOTATION]: JSON.stringify(watermark) },
        },
      };
    },
    async stream(_path, signal) {
      await pause(clock, 10_000, signal);
      if (world.cut) throw new Error('the connection was reset');
      return [];
    },
  };
  const state = new FleetState(clock, { passed() {}, awaited() {}, left() {} });
  const stop = new AbortController();
  void new ClusterReports(api, 'default', { state, clock, log: SILENT_LOG, signal: stop.signal }).run();
  onTestFinished(() => stop.abort());
  const after = async (ms) => {
    await vi.advanceTimersByTimeAsync(ms);
    return state
      .reports()
      .map(({ report }) => `${report.state} ${report.findings[0]?.message ?? ''}`.trim())
      .join();
  };
  return { world, state, after };
}

describe("serve on the operator's reports", () => {
  it('believes an old report while its Lease confirms it, and no longer', async () => {
    const { world, after } = await following();
    expect(await after(10 * MINUTE)).toBe('InSync');
    world.diedAt = Date.now();
    expect(await after(2 * MINUTE)).toBe('InSync');
    expect(await after(1.1 * MINUTE)).toMatch(/^Unknown .*(stale|too old)/);
  });

  it.each([
    ['its Lease may not be read', { refused: ['leases'] }, 'not known without'],
    ['it has no report', { acmsdriftreports: [] }, 'has not reported'],
    [
      'its spec is newer than the last pass',
      { acmsnodes: [{ ...NODE, status: { observedGeneration: 1 } }] },
      'not yet acted',
    ],
    [
      'it was made again',
      { acmsnodes: [{ ...NODE, metadata: { ...NODE.metadata, uid: 'new' } }] },
      'not yet acted',
    ],
    [
      'its report is of a newer kind',
      { acmsdriftreports: [{ ...REPORT, report: { ...REPORT.report, zzzzzz: 1 } }] },
      'not a known field',
    ],
  ])('calls a node Unknown if %s', async (_, given, why) => {
    expect(await (await following(given)).after(3000)).toMatch(new RegExp(`^Unknown .*${why}`));
  });

  it('believes nothing while the reports cannot be watched, though the Lease can be read', async () => {
    const { world, state, after } = await following();
    expect(await after(3000)).toBe('InSync');
    world.refused = ['acmsdriftreports'];
    world.cut = true;
    expect(await after(30_000)).toMatch(/^Unknown the reports cannot be read/);
    expect(state.notices.get('cluster').lines[0]).toContain('Cannot watch');
    Object.assign(world, { refused: [], cut: false });
    expect([await after(20_000), state.notices.size]).toEqual(['InSync', 0]);
  });
});
