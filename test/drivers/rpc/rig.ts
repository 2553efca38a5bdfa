import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { loadProtocol, rpcDriver } from '../../../src/drivers/rpc/index.js';
import { SILENT_LOG } from '../../../src/io/log.js';
import type { AcmsNode } from '../../../src/model/node.js';
import { rowKey } from '../../../src/model/rows.js';
import type { Layer, TableName, Values } from '../../../src/model/table.js';
import type { Read, Write } from '../../../src/reconcile/port.js';
import { SITE_IDL, startNodes, type TestFleetOptions } from '../../support/fleet.js';

const signal = new AbortController().signal;

export function writeOf(
  table: TableName,
  action: Write['action'],
  id: Values,
  values: Values = {},
  layer: Layer = 'active',
): Write {
  return { table, layer, action, id, key: rowKey(table, id), values, before: {}, sources: [] };
}

export function fileOf(name: string, content: string | Buffer) {
  const folder = mkdtempSync(join(tmpdir(), 'rpc-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

/** The second IDL, edited. */
export function siteIdlWith(edit: (text: string) => string) {
  return fileOf('edited.x', edit(readFileSync(SITE_IDL, 'latin1')));
}

export async function driverFor(node: AcmsNode, files: { idl?: string; aliases?: string }) {
  const driver = rpcDriver(node, { protocol: await loadProtocol(files), timeoutMs: 30_000, log: SILENT_LOG });
  onTestFinished(() => driver.close());
  const read = (table: TableName, layer: Layer = 'active') => driver.read({ table, layer }, signal);
  return {
    driver,
    read,
    write: (...write: Parameters<typeof writeOf>) => driver.write(writeOf(...write), signal),
    async rows(table: TableName, layer?: Layer): Promise<Read['rows']> {
      const result = await read(table, layer);
      if (result.kind === 'unread') throw new Error(result.reason);
      return result.rows;
    },
  };
}

/** One simulated node, a driver for it, and the names of the calls that reach it. */
export async function rig(options: TestFleetOptions, files: { idl?: string; aliases?: string } = options) {
  const served = (await startNodes(1, { ssh: false, ...options })).nodes[0]!;
  const calls: string[] = [];
  served.onCall = ({ via, name }) => void (via === 'rpc' && calls.push(name));
  return { served, node: served.node, calls, ...(await driverFor(served.acmsNode, files)) };
}
