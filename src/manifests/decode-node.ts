/** A document's `spec` to a NodeSpec. The schema has had its say, so only defaults and cross-checks remain. */
import { dataOf, isData, listOf, numberIn, textOf, type Data } from '../data/parsed.js';
import {
  INTERVAL_LIMITS,
  NODE_DEFAULTS,
  STORES,
  type ClusterSpec,
  type JumpSpec,
  type NodeSpec,
  type RpcSpec,
  type SshSpec,
} from '../model/node.js';
import { wordOf } from './decode-parts.js';
import { decodeDuration } from './decode-times.js';
import type { Complain } from './problem.js';
import { ACMSMGR_ACCESS, ACTIVE_VIA } from './schema/node.js';

export function decodeNodeSpec(spec: Data, complain: Complain): NodeSpec {
  const activeVia = wordOf(spec.activeVia, ACTIVE_VIA) ?? 'rpc';
  if (activeVia === 'ssh' && spec.ssh === undefined) {
    complain(['spec', 'activeVia'], 'is ssh, but the node has no ssh section; add one');
  }
  const rpc = decodeRpc(dataOf(spec.rpc));
  if (rpc.tunnel && spec.ssh === undefined)
    complain(['spec', 'rpc', 'tunnel'], 'needs an ssh section to travel in; add one');
  const host = textOf(spec.host) ?? '';
  if (/^[^:]+:\d+$/.test(host)) complain(['spec', 'host'], 'holds a port; move it to rpc.port or ssh.port');
  const { acms, manager } = dataOf(spec.restart);
  return {
    host,
    rpc,
    ssh: isData(spec.ssh) ? decodeSsh(spec.ssh) : undefined,
    activeVia,
    suspend: spec.suspend === true,
    cluster: isData(spec.cluster) ? decodeCluster(spec.cluster) : undefined,
    interval: decodeDuration(spec.interval, INTERVAL_LIMITS, ['spec', 'interval'], complain),
    restart: isData(spec.restart) ? { acms: textOf(acms), manager: textOf(manager) } : undefined,
  };
}

function decodeCluster({ name, shares }: Data): ClusterSpec {
  const listed = listOf(shares).map((store) => wordOf(store, STORES));
  return {
    name: textOf(name)?.toUpperCase() ?? '',
    shares: STORES.filter((store) => listed.includes(store)),
  };
}

function decodeRpc(rpc: Data): RpcSpec {
  const proxy = dataOf(rpc.proxy);
  return {
    port: numberIn(rpc.port),
    portmapperPort: numberIn(rpc.portmapperPort) ?? NODE_DEFAULTS.portmapperPort,
    tunnel: rpc.tunnel === true ? true : undefined,
    proxy: {
      machine: textOf(proxy.machine) ?? NODE_DEFAULTS.proxy.machine,
      uid: numberIn(proxy.uid) ?? NODE_DEFAULTS.proxy.uid,
      gid: numberIn(proxy.gid) ?? NODE_DEFAULTS.proxy.gid,
    },
  };
}

/** What a node's SSH server and a jump host both have. */
function decodeLogin(login: Data): Omit<JumpSpec, 'host'> {
  const secret = textOf(dataOf(login.secretRef).name);
  return {
    port: numberIn(login.port) ?? NODE_DEFAULTS.sshPort,
    username: textOf(login.username) ?? '',
    secretRef: secret === undefined ? undefined : { name: secret },
    hostKey: textOf(login.hostKey)?.trim() ?? '',
  };
}

function decodeSsh(ssh: Data): SshSpec {
  const acmsmgr = dataOf(ssh.acmsmgr);
  return {
    ...decodeLogin(ssh),
    jump: isData(ssh.jump) ? { host: textOf(ssh.jump.host) ?? '', ...decodeLogin(ssh.jump) } : undefined,
    legacyAlgorithms: ssh.legacyAlgorithms === true,
    acmsmgr: {
      access: wordOf(acmsmgr.access, ACMSMGR_ACCESS) ?? 'proxy',
      node: textOf(acmsmgr.node),
      username: textOf(acmsmgr.username),
    },
  };
}
