/** V8's settings for work on a large fleet, where its background threads compete with the work for the cores. */

/** Once a flag has changed, Node compiles its own modules from source, which a smaller fleet would notice. */
const LARGE_FLEET = 250;
/** Node 20's. Another may not know these flags, and would say so on standard error. */
const V8_VERSION = '11.3.';

const FLAGS = [
  // Some 200 functions turn hot at once, and the run is too short to repay the usual 920 bytes in each.
  '--max-inlined-bytecode-size-cumulative=150',
  // The young generation reaches its usual largest size in one step, so that nodes at work are copied less often.
  '--semi-space-growth-factor=16',
];

/** Call it before work on this many nodes starts. */
export function tuneForFleet(nodes: number): void {
  if (nodes < LARGE_FLEET || !process.versions.v8.startsWith(V8_VERSION)) return;
  process.getBuiltinModule('node:v8').setFlagsFromString(FLAGS.join(' '));
}
