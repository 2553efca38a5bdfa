import { setMaxListeners } from 'node:events';

const FINISHED = new Error('the work has finished');

/**
 * Runs `work` with a controller that aborts when `parent` does, and at the latest when the work ends.
 * Unlike `AbortSignal.any`, this leaves nothing behind on a parent that lives for months.
 */
export async function withChildSignal<T>(
  parent: AbortSignal,
  work: (child: AbortController) => Promise<T>,
): Promise<T> {
  const child = new AbortController();
  setMaxListeners(0, parent, child.signal);
  const forward = (): void => child.abort(parent.reason);
  if (parent.aborted) forward();
  parent.addEventListener('abort', forward);
  try {
    return await work(child);
  } finally {
    parent.removeEventListener('abort', forward);
    child.abort(FINISHED);
  }
}

/** Runs `work` with a signal that aborts when either of the two does. */
export function untilEither<T>(
  a: AbortSignal,
  b: AbortSignal,
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  return withChildSignal(a, (either) =>
    withChildSignal(b, ({ signal }) => {
      if (signal.aborted) either.abort(signal.reason);
      signal.addEventListener('abort', () => either.abort(signal.reason));
      return work(either.signal);
    }),
  );
}

/** Resolves when the signal aborts. */
export function aborted(signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    if (signal.aborted) resolve();
    else signal.addEventListener('abort', () => resolve(), { once: true });
  });
}
