/** What a DCL process sees of its node. */
import { createHash } from 'node:crypto';
import { UTILITY_IMAGES } from '../../dcl/syntax/utility-commands.js';
import { formatTime, type Cluster, type Share, type SimulatedNode } from '../node/index.js';
import type { Image, Machine } from './dcl/process.js';
import { SITE_FILES } from './site-procedures.js';
import { CONFIG_FILE } from './utilities/acmscfg.js';
import { SERVER_NODE } from './utilities/acmsmgr.js';

const ENVIRONMENT = Object.entries(UTILITY_IMAGES)
  .map(([symbol, image]) => `$ ${symbol} :== $SYS$SYSTEM:${image}\n`)
  .join('');

export const MANAGER_IMAGE = 'ACMS$MGMT_SVR';

const SYSTEM_FILES = [
  ['SYS$STARTUP:ACMS$MGMT_ENV.COM', ENVIRONMENT],
  ['SYS$STARTUP:ACMS$MGMT_STARTUP.COM', `$ MCR ${MANAGER_IMAGE}\n`],
  ...SITE_FILES,
] as const;

const SHARABLE_FILES = new Map<string, Share>([
  [CONFIG_FILE, 'config'],
  ['SYS$SYSTEM:ACMSPAR.ACM', 'acmsgen'],
  ['SYS$SYSTEM:SYSUAF.DAT', 'accounts'],
]);

/** A node or a cluster counts as booted when someone first logs in to it. */
const bootTimes = new WeakMap<SimulatedNode | Cluster, string>();

/** What users have created on each node. */
const disks = new WeakMap<SimulatedNode, Map<string, string>>();

export function machineOf(node: SimulatedNode, images: ReadonlyMap<string, Image>): Machine {
  const name = node.name.toUpperCase();
  const files = disks.get(node) ?? new Map<string, string>(SYSTEM_FILES);
  disks.set(node, files);
  const readFile = (file: string): string | undefined => {
    if (file === CONFIG_FILE && !node.configFile) return files.get(file);
    return SHARABLE_FILES.has(file) ? '' : files.get(file);
  };
  return {
    name,
    logicals: new Map([
      ['ACMS$MGMT_CONFIG', CONFIG_FILE],
      [SERVER_NODE, name],
    ]),
    system: systemOf(node),
    attributes: (file) => (readFile(file) === undefined ? undefined : attributesOf(node, file)),
    time: () => formatTime(node.now()),
    image: (image) => images.get(image),
    readFile,
    writeFile: (file, text) => files.set(file, text),
  };
}

function systemOf(node: SimulatedNode): Record<string, string> {
  const { cluster } = node;
  const bootTime = (booted: SimulatedNode | Cluster): string => {
    const time = bootTimes.get(booted) ?? formatTime(node.now());
    bootTimes.set(booted, time);
    return time;
  };
  return {
    BOOTTIME: bootTime(node),
    CLUSTER_MEMBER: cluster ? 'TRUE' : 'FALSE',
    CLUSTER_FSYSID: cluster ? digest(cluster.name).toString('hex', 0, 6).toUpperCase() : '000000000000',
    CLUSTER_FTIME: cluster ? bootTime(cluster) : '17-NOV-1858 00:00:00.00',
  };
}

/** A file has the same ID on every disk, as on cloned system disks, and every cluster gives its common disk one name. */
function attributesOf({ name, cluster }: SimulatedNode, file: string): Record<string, string> {
  const common = cluster?.shares.some((share) => share === SHARABLE_FILES.get(file));
  return {
    DVI: common ? '_$1$DGA1' : `_${name.toUpperCase()}$DKA0`,
    FID: `(${digest(file).readUInt16BE()},1,0)`,
  };
}

function digest(text: string): Buffer {
  return createHash('sha256').update(text).digest();
}
