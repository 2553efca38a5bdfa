import { integer, keyword } from '../../model/catalogue/types.js';
import { INTERVAL_LIMITS, NODE_DEFAULTS, STORES } from '../../model/node.js';
import { durationText } from '../../text/duration.js';
import { resourceName } from './labels.js';
import { duration } from './times.js';
import { flag, list, object, string, value, type Schema } from './types.js';

const PORT = integer(1, 65_535);
const { proxy } = NODE_DEFAULTS;

const INTERVAL_RANGE = `from ${durationText(INTERVAL_LIMITS.min)} to ${durationText(INTERVAL_LIMITS.max)}`;
export const ACTIVE_VIA = ['rpc', 'ssh'] as const;
export const ACMSMGR_ACCESS = ['proxy', 'login'] as const;

function account(description: string): Schema {
  return string(description, /^[\w$][\w$.-]*$/, 32, 'a user name');
}

function address(description: string): Schema {
  return string(description, /^[\w:][\w.:%-]*$/, 253, 'a host name or an IP address, with no port');
}

/** Nothing that DCL would take for a parameter, a qualifier, a symbol, a comment or a continuation. */
function procedure(description: string): Schema {
  return string(description, /^([\w$][\w$-]*:)?(\[[\w$.-]+\])*[\w$][\w$-]*\.[\w$]+(;[0-9]+)?$|^([\w$][\w$-]*:)?(\[[\w$.-]+\])*[\w$]+$/, 200, 'an OpenVMS file name, such as SITE$COM:RESTART_ACMS.COM, with no parameters');
}

function hostKey(description: string): Schema {
  return string(
      description,
      /^\s*(([^\s@#]\S*[ \t]+)?(ssh|ecdsa)-[\w@.-]+\s+[A-Za-z0-9+/]+=*(\s[^\n]*)?|---- BEGIN SSH2 PUBLIC KEY ----[\r\n][\s\S]+---- END SSH2 PUBLIC KEY ----)\s*$/,
      4096,
      'the line that "acmsctl doctor --pin" writes, such as "ssh-ed25519 AAAA...", a line of known_hosts, or a key in RFC 4716 form',
    );
}

const secret = object(
      'A Secret with the key ssh-privatekey (and passphrase) or password. Left out, acmsctl uses the SSH agent.',
      { name: resourceName("The Secret, in the node's namespace.") },
      ['name'],
    );

// prettier-ignore
export const NODE_SPEC: Schema = object('How to reach the node.', {
  host: address("The node's address."),
  rpc: object('ONC RPC, the usual way to the active layer.', {
    port: value("The Remote Manager's TCP port. Left out, the portmapper is asked, which also follows a restart.", PORT),
    portmapperPort: value(`The portmapper's port. Default: ${NODE_DEFAULTS.portmapperPort}.`, PORT),
    tunnel: flag("Carry the portmapper and RPC inside the node's SSH connection, to its own loopback address. Default: false."),
    proxy: object('The AUTH_UNIX identity, which the node maps to a proxy account.', {
      machine: string(`The machine name. Default: ${proxy.machine}.`, /^[\w.$-]+$/, 255, 'a host name'),
      uid: value(`The user id. Default: ${proxy.uid}.`, integer(0)),
      gid: value(`The group id. Default: ${proxy.gid}.`, integer(0)),
    }),
  }),
  ssh: object('SSH, needed for the stored layer of interfaces, parameters, collections and traps.', {
    port: value(`The SSH port. Default: ${NODE_DEFAULTS.sshPort}.`, PORT),
    username: account('The OpenVMS account.'),
    secretRef: secret,
    hostKey: hostKey("The node's public host key. Any other key is refused."),
    jump: object('An SSH server to go through, where the node cannot be reached directly. It must allow TCP forwarding.', {
      host: address("The jump host's address."),
      port: value(`Its SSH port. Default: ${NODE_DEFAULTS.sshPort}.`, PORT),
      username: account('The account there.'),
      secretRef: secret,
      hostKey: hostKey('Its public host key. Any other key is refused.'),
    }, ['host', 'username', 'hostKey']),
    legacyAlgorithms: flag('Also offer the weak algorithms that old servers need. Default: false.'),
    acmsmgr: object('How ACMSMGR reaches the Remote Manager when activeVia is ssh.', {
      access: value(
        "With login, ACMSMGR logs in with the Secret's acmsmgr-password, or else its password. Default: proxy.",
        keyword(...ACMSMGR_ACCESS),
      ),
      node: string('The name for /NODE. Default: the node that SSH logged in to.', /^[\w$][\w$.-]*$/, 253, 'a node name'),
      username: account('The account for login. Default: the SSH account.'),
    }),
  }, ['username', 'hostKey']),
  activeVia: value('With ssh, ACMSMGR is run on the node, which needs no IDL and no RPC port. Default: rpc.', keyword(...ACTIVE_VIA)),
  cluster: object('The OpenVMS Cluster that the node is a member of. What members share has one desired state, and is written once.', {
    name: string('The same for every member in the namespace, in any letter case.', /^[\w$][\w$.-]*$/, 63, 'a name of letters, digits and _ $ . -'),
    shares: list(
      "What this node has in common with the members that list it too: the Remote Manager's configuration file, its error filters, the ACMSGEN file, or the accounts and so their quotas.",
      value('A store.', keyword(...STORES)),
      10,
    ),
  }, ['name', 'shares']),
  interval: duration(`The longest time between two passes of the operator or of "acmsctl serve", ${INTERVAL_RANGE}. Each pass can be a login on the node. Default: the process's own, 5m unless it is told otherwise.`),
  restart: object('The site\'s own command procedures, which only "acmsctl restart" runs. They need an ssh section.', {
    acms: procedure('Stops ACMS, and starts it again with all its applications and queues.'),
    manager: procedure('Stops the Remote Manager and starts it again.'),
  }),
  suspend: flag('Leave the node alone: no reads and no writes. Default: false.'),
}, ['host']);

function keyless(login: Schema): Schema {
  const { hostKey: key, jump } = login.properties ?? {};
  const optional = { ...key, pattern: `^$|${key?.pattern ?? ''}` };
  return { ...login, properties: { ...login.properties, hostKey: optional, ...(jump && { jump: keyless(jump) }) } };
}

/** As a saved plan has it. There a node that was not pinned yet, and so not contacted, has an empty host key. */
export const PLANNED_NODE_SPEC: Schema = {
  ...NODE_SPEC,
  properties: { ...NODE_SPEC.properties, ssh: keyless(NODE_SPEC.properties?.ssh ?? {}) },
};
