import { sessionOn } from './driver.js';
import type { World } from './world.js';

/** What the CLI and the operator are given in place of the network. */
export const connectorTo =
  (world: World) =>
  ({ name }: { name: string }) =>
    sessionOn(world.machines.get(name));
