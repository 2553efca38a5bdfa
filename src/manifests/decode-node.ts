/** A document's `spec` to a NodeSpec. The schema has had its say, so only defaults and cross-checks remain. */
import { dataOf, isData, numberIn, textOf, type Data } from '../data/parsed.js';
import { NODE_DEFAULTS, type NodeSpec, type RpcSpec, type SshSpec } from '../model/node.js';
import { wordOf } from './decode-parts.js';
import type { Complain } from './problem.js';
import { ACMSMGR_ACCESS, ACTIVE_VIA } from './schema/node.js';

export function decodeNodeSpec(spec: Data, complain: Complain): NodeSpec {
  const activeVia = wordOf(spec.activeVia, ACTIVE_VIA) ?? 'rpc';
  if (activeVia === 'ssh' && spec.ssh === undefined) {
    complain(['spec', 'activeVia'], 'is ssh, but the node has no ssh section; add one');
  }
  const host = textOf(spec.host) ?? '';
  if (/^[^:]+:\d+$/.test(host)) complain(['spec', 'host'], 'holds a port; move it to rpc.port or ssh.port');
  return {
    host,
    rpc: decodeRpc(dataOf(spec.rpc)),
    ssh: isData(spec.ssh) ? decodeSsh(spec.ssh) : undefined,
    activeVia,
    suspend: spec.suspend === true,
  };
}

function decodeRpc(rpc: Data): RpcSpec {
  const proxy = dataOf(rpc.proxy);
  return {
    port: numberIn(rpc.port),
    portmapperPort: numberIn(rpc.portmapperPort) ?? NODE_DEFAULTS.portmapperPort,
    proxy: {
      machine: textOf(proxy.machine) ?? NODE_DEFAULTS.proxy.machine,
      uid: numberIn(proxy.uid) ?? NODE_DEFAULTS.proxy.uid,
      gid: numberIn(proxy.gid) ?? NODE_DEFAULTS.proxy.gid,
    },
  };
}

function decodeSsh(ssh: Data): SshSpec {
  const secret = textOf(dataOf(ssh.secretRef).name);
  const acmsmgr = dataOf(ssh.acmsmgr);
  return {
    port: numberIn(ssh.port) ?? NODE_DEFAULTS.sshPort,
    username: textOf(ssh.username) ?? '',
    secretRef: secret === undefined ? undefined : { name: secret },
    hostKey: textOf(ssh.hostKey)?.trim() ?? '',
    legacyAlgorithms: ssh.legacyAlgorithms === true,
    acmsmgr: {
      access: wordOf(acmsmgr.access, ACMSMGR_ACCESS) ?? 'proxy',
      node: textOf(acmsmgr.node),
      username: textOf(acmsmgr.username),
    },
  };
}
