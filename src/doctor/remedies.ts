/** How to fix each failure. The OpenVMS commands follow HP's guide; none has been tried on a real node. */
import type { Hop } from '../dcl/ssh/hop.js';
import { aliasesOfferedIn } from '../drivers/rpc/aliases.js';
import type { AcmsNode } from '../model/node.js';
import type { Remedy } from './steps.js';

const DEFINE_UTILITIES = '$ @SYS$STARTUP:ACMS$MGMT_ENV.COM';
const START_MANAGER = '$ @SYS$STARTUP:ACMS$MGMT_STARTUP';

export const FIX_NAME: Remedy = {
  advice: 'Correct spec.host, add the name to DNS or /etc/hosts, or give an address.',
};

export const TUNNEL_RPC: Remedy = {
  advice:
    'Only SSH goes through the jump host. Set spec.rpc.tunnel: true to send RPC inside it, or set activeVia: ssh.',
};

export const REACH_JUMP_HOST: Remedy = {
  advice:
    'Check spec.ssh.jump and its secret (--secrets DIR), and that the jump host can reach spec.host on spec.ssh.port.',
};

export const ALLOW_FORWARDING: Remedy = {
  advice: "Allow TCP forwarding for the account in that SSH server's configuration, and restart the server.",
};

export const ENABLE_PORTMAPPER: Remedy = {
  advice: 'Enable the portmapper and let this machine reach its TCP port, or set spec.rpc.port.',
  commands: [
    '$ TCPIP SHOW SERVICE PORTMAPPER',
    '$ TCPIP ENABLE SERVICE PORTMAPPER',
    '$ TCPIP SET CONFIGURATION ENABLE SERVICE PORTMAPPER',
  ],
};

export const RUN_MANAGER: Remedy = {
  advice: 'Start the Remote Manager with RPC over TCP. If it runs, look for a firewall in front of its port.',
  commands: [
    '$ SHOW SYSTEM/PROCESS=ACMS$MGMT_SVR',
    DEFINE_UTILITIES,
    '$ ACMSCFG SET INTERFACE/INTERFACE=RPC/STATE=ENABLED',
    '$ ACMSCFG SET PARAMETER/TCP_ENABLED=1',
    START_MANAGER,
  ],
};

export const COPY_IDL: Remedy = {
  advice: "Copy this node's IDL as text and give it with --idl. Or set activeVia: ssh, which needs no IDL.",
  commands: ['$ TYPE ACMS$RM_EXAMPLES:ACMSMGMT_RPC.X'],
};

export const ADD_SSH: Remedy = {
  advice: 'Add spec.ssh to the node, set scope: active on its configs, or use "acmsctl render".',
};

export const ENABLE_SSH: Remedy = {
  advice: 'Check spec.ssh.port, and that the SSH service runs.',
  commands: ['$ TCPIP SHOW SERVICE SSH', '$ TCPIP ENABLE SERVICE SSH'],
};

export const ALLOW_LEGACY: Remedy = {
  advice: 'Set spec.ssh.legacyAlgorithms: true, or upgrade the SSH server.',
};

export const SEND_CAPTURE: Remedy = {
  advice: 'Run doctor again with --capture DIR, and attach that folder to a bug report.',
};

export const DISTRUST: Remedy = {
  advice:
    'Write nothing to this node yet. Check that the IDL and the aliases belong to its version of ACMS, and that ' +
    'spec.ssh reaches the same node. If they do, run doctor with --capture DIR and attach that folder to a bug report.',
};

/** Gathers the alias lines that `problems` offer into one file. */
export function writeAliases(problems: string): Remedy {
  const sections = new Map<string, Set<string>>();
  for (const { section, entry } of aliasesOfferedIn(problems)) {
    sections.set(section, (sections.get(section) ?? new Set<string>()).add(`  ${entry}`));
  }
  if (sections.size === 0) return SEND_CAPTURE;
  return {
    advice: 'Check each name against the IDL, add these lines to a file, and give that file with --aliases.',
    commands: [...sections].flatMap(([section, entries]) => [`${section}:`, ...entries]),
  };
}

export function pinHostKey(key: string, { noun, section }: Hop, isPinned: boolean): Remedy {
  const then = isPinned ? 'put' : 'run "acmsctl doctor --pin", or put';
  return {
    advice: `Have ${noun}'s manager confirm the fingerprint. Then ${then} this under ${section}:`,
    commands: [`hostKey: ${key}`],
  };
}

export function fixLogin(username: string): Remedy {
  return {
    advice: 'Check the secret (--secrets DIR), and that the account can log in to DCL and is not locked out.',
    commands: [`$ MCR AUTHORIZE SHOW ${username}`, '$ SHOW INTRUSION'],
  };
}

/** The remedy for a reason that holds one of the node's message names. `via` is how the node was asked. */
export function remedyFor(reason: string, node: AcmsNode, via: 'rpc' | 'ssh'): Remedy | undefined {
  const { rpc, ssh } = node.spec;
  const user = ssh?.acmsmgr.username ?? ssh?.username ?? 'account';
  const account = via === 'rpc' ? 'proxy-account' : user;
  const caller = via === 'rpc' ? `${rpc.proxy.machine}::remote-user` : `this-node::${user}`;
  const identity =
    via === 'rpc' ? ` The log should show what uid ${rpc.proxy.uid}, gid ${rpc.proxy.gid} became.` : '';
  const remedies: [RegExp, Remedy][] = [
    [
      /NOPROXY/,
      {
        advice:
          'Allow proxy access, also in the system startup. Then stop the Remote Manager and start it again.',
        commands: ['$ DEFINE/SYSTEM ACMS$MGMT_ALLOW_PROXY_ACCESS 1'],
      },
    ],
    [
      /PROXY_FAILED|AUTH_[A-Z]+/,
      {
        advice: `Add an ACMS proxy for the caller.${identity}`,
        commands: [
          '$ ACMSMGR SHOW LOG',
          '$ SET DEFAULT SYS$SYSTEM',
          '$ MCR ACMSUDU',
          `UDU> ADD/PROXY ${caller} ${account}`,
        ],
      },
    ],
    [
      /NORIGHT/,
      {
        advice: 'Grant the account the right to read.',
        commands: ['$ SET DEFAULT SYS$SYSTEM', `$ MCR AUTHORIZE GRANT/IDENTIFIER ACMS$MGMT_READ ${account}`],
      },
    ],
    [
      /2MANY_USERS/,
      {
        advice: 'Free a login. From a session that has one, see who holds the others, or allow more.',
        commands: ['$ ACMSMGR SHOW USERS', '$ ACMSMGR SET PARAMETER/MAX_LOGINS=number'],
      },
    ],
    [/NOT_MAPPED/, { advice: 'Start ACMS.', commands: ['$ ACMS/START SYSTEM'] }],
    [/NOCLNT_ATTACH|NOCLIENTS/, RUN_MANAGER],
    [/LOGIN failed|PWDFAIL/, fixLogin(user)],
    [
      /ACMS\$MGMT_CONFIG\b/,
      {
        advice: 'Point the logical name at the configuration file, or let ACMSCFG create one.',
        commands: ['$ SHOW LOGICAL ACMS$MGMT_CONFIG', DEFINE_UTILITIES, '$ ACMSCFG SHOW INTERFACE'],
      },
    ],
    [/--aliases/, writeAliases(reason)],
    [/version of ACMS/, COPY_IDL],
  ];
  return remedies.find(([pattern]) => pattern.test(reason))?.[1];
}
