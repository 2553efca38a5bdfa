/**
 * Calls `expire` after `milliseconds`, unless the function that it returns is called first. Timers run
 * before sockets are read, so what arrived while this process was busy gets its turn before the verdict.
 */
export function deadline(milliseconds: number, expire: () => void): () => void {
  let lastLook: NodeJS.Immediate | undefined;
  const timer = setTimeout(() => (lastLook = setImmediate(expire)), milliseconds);
  return () => {
    clearTimeout(timer);
    clearImmediate(lastLook);
  };
}
