/** What a DCL process sees of its node. */
import { UTILITY_IMAGES } from '../../dcl/syntax/utility-commands.js';
import { formatTime, type SimulatedNode } from '../node/index.js';
import type { Image, Machine } from './dcl/process.js';
import { CONFIG_FILE } from './utilities/acmscfg.js';
import { SERVER_NODE } from './utilities/acmsmgr.js';

const ENVIRONMENT = Object.entries(UTILITY_IMAGES)
  .map(([symbol, image]) => `$ ${symbol} :== $SYS$SYSTEM:${image}\n`)
  .join('');

export const MANAGER_IMAGE = 'ACMS$MGMT_SVR';

const SYSTEM_FILES = [
  ['SYS$STARTUP:ACMS$MGMT_ENV.COM', ENVIRONMENT],
  ['SYS$STARTUP:ACMS$MGMT_STARTUP.COM', `$ MCR ${MANAGER_IMAGE}\n`],
] as const;

/** What users have created on each node. */
const disks = new WeakMap<SimulatedNode, Map<string, string>>();

export function machineOf(node: SimulatedNode, images: ReadonlyMap<string, Image>): Machine {
  const name = node.name.toUpperCase();
  const files = disks.get(node) ?? new Map<string, string>(SYSTEM_FILES);
  disks.set(node, files);
  return {
    name,
    logicals: new Map([
      ['ACMS$MGMT_CONFIG', CONFIG_FILE],
      [SERVER_NODE, name],
    ]),
    time: () => formatTime(node.now()),
    image: (image) => images.get(image),
    readFile: (file) => (file === CONFIG_FILE && node.configFile ? '' : files.get(file)),
    writeFile: (file, text) => files.set(file, text),
  };
}
