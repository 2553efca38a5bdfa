import { describe, expect, it, vi } from 'vitest';
import { ApiError } from '../../../src/operator/kube/api.js';
import { TerminatingNamespaces } from '../../../src/operator/kube/terminating.js';
import { ManualClock } from './manual-clock.js';

const { signal } = new AbortController();

function afterDeletion(code, reason) {
  const send = vi.fn().mockRejectedValue(new ApiError('POST', code, { details: { causes: [{ reason }] } }));
  const clock = new ManualClock();
  const namespaces = new TerminatingNamespaces({ send }, clock);
  namespaces.sawDeletionIn('acms');
  return { send, clock, terminating: () => namespaces.includes('acms', signal) };
}

describe('a namespace in which something was deleted', () => {
  it('is asked about once if it lives', async () => {
    const { send, terminating } = afterDeletion(422);
    const answers = await Promise.all([terminating(), terminating(), terminating()]);
    expect([...answers, await terminating()]).toEqual([false, false, false, false]);
    expect(send).toHaveBeenCalledOnce();
  });

  it('is terminating for as long as the server says so, and not once it is made again', async () => {
    const { send, terminating, clock } = afterDeletion(403, 'NamespaceTerminating');
    clock.advance(3_600_000);
    expect(await terminating()).toBe(true);
    send.mockRejectedValue(new ApiError('POST', 422, {}));
    expect(await terminating()).toBe(false);
  });

  it('is in doubt only for a while if we may not ask', async () => {
    const { terminating, clock } = afterDeletion(403);
    expect(await terminating()).toBe(true);
    clock.advance(120_000);
    expect(await terminating()).toBe(false);
  });

  it('is not taken for live when the server fails', async () => {
    await expect(afterDeletion(500).terminating()).rejects.toThrow('500');
  });
});
