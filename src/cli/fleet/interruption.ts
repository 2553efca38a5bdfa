import { setMaxListeners } from 'node:events';

/** Aborts at the first SIGINT or SIGTERM, which stops a run in good order. A second one ends the process as usual. */
export function interruption(onStop?: () => void): AbortSignal {
  const controller = new AbortController();
  setMaxListeners(0, controller.signal);
  const stop = (): void => {
    process.off('SIGINT', stop).off('SIGTERM', stop);
    onStop?.();
    controller.abort();
  };
  process.on('SIGINT', stop).on('SIGTERM', stop);
  return controller.signal;
}
