import { describe, expect, it } from 'vitest';
import { SILENT_LOG } from '../../../src/io/log.js';
import { ApiError } from '../../../src/operator/kube/api.js';
import { EVENT_BURST, EventRecorder } from '../../../src/operator/kube/events.js';
import { NODES } from '../../../src/operator/kube/objects.js';
import { systemClock } from '../../../src/runtime/clock.js';

const { signal } = new AbortController();
const subject = { name: 'orders1', namespace: 'default', uid: 'u' };

function recorder(send) {
  const seen = { dropped: 0, logged: 0 };
  const events = new EventRecorder(
    {
      api: { send },
      settings: { identity: 'pod' },
      clock: { ...systemClock, elapsed: () => 0 },
      log: { ...SILENT_LOG, info: () => seen.logged++ },
      metrics: { droppedEvents: { inc: () => seen.dropped++ } },
    },
    NODES,
  );
  return { events, seen };
}

describe('events', () => {
  it('are only logged past the burst, and leave room for warnings', async () => {
    const sent = [];
    const { events, seen } = recorder(async ({ body }) => sent.push(body));
    for (let n = 0; n < EVENT_BURST + 7; n++) {
      events.record(subject, { type: 'Normal', reason: 'Applied', message: `m${n}` }, signal);
    }
    events.record(subject, { type: 'Warning', reason: 'ApplyFailed', message: 'x'.repeat(5000) }, signal);
    await events.flush();
    expect(seen).toEqual({ dropped: 7, logged: EVENT_BURST + 7 });
    expect(sent.at(-1)).toMatchObject({
      reason: 'ApplyFailed',
      involvedObject: { kind: 'AcmsNode', ...subject },
    });
    expect(sent.at(-1).message).toHaveLength(1024);
  });

  it('that recur raise one count, and are made anew once they have expired', async () => {
    const sent = [];
    const { events } = recorder(async ({ method, body }) => {
      sent.push([method, body.count ?? body[0].value]);
      if (sent.length === 4) throw new ApiError('PATCH', 404, undefined);
      return {};
    });
    for (let n = 0; n < 5; n++)
      events.record(
        subject,
        { type: 'Warning', reason: 'DriftCorrected', message: `m${n}`, recurring: true },
        signal,
      );
    await events.flush();
    expect(sent.join(' ')).toBe('POST,1 PATCH,2 PATCH,3 PATCH,4 POST,1 PATCH,2');
  });

  it('are counted as dropped when the server refuses them', async () => {
    const { events, seen } = recorder(() => Promise.reject(new Error('forbidden')));
    events.record(subject, { type: 'Normal', reason: 'Applied', message: 'm' }, signal);
    await events.flush();
    expect(seen.dropped).toBe(1);
  });
});
