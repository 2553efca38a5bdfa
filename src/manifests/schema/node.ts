import { integer, keyword } from '../../model/catalogue/types.js';
import { NODE_DEFAULTS } from '../../model/node.js';
import { resourceName } from './labels.js';
import { flag, object, string, value, type Schema } from './types.js';

const PORT = integer(1, 65_535);
const { proxy } = NODE_DEFAULTS;

export const ACTIVE_VIA = ['rpc', 'ssh'] as const;
export const ACMSMGR_ACCESS = ['proxy', 'login'] as const;

function account(description: string): Schema {
  return string(description, /^[\w$][\w$.-]*$/, 32, 'a user name');
}

// prettier-ignore
export const NODE_SPEC: Schema = object('How to reach the node.', {
  host: string("The node's address.", /^[\w:][\w.:%-]*$/, 253, 'a host name or an IP address, with no port'),
  rpc: object('ONC RPC, the usual way to the active layer.', {
    port: value("The Remote Manager's TCP port. Left out, the portmapper is asked, which also follows a restart.", PORT),
    portmapperPort: value(`The portmapper's port. Default: ${NODE_DEFAULTS.portmapperPort}.`, PORT),
    proxy: object('The AUTH_UNIX identity, which the node maps to a proxy account.', {
      machine: string(`The machine name. Default: ${proxy.machine}.`, /^[\w.$-]+$/, 255, 'a host name'),
      uid: value(`The user id. Default: ${proxy.uid}.`, integer(0)),
      gid: value(`The group id. Default: ${proxy.gid}.`, integer(0)),
    }),
  }),
  ssh: object('SSH, needed for the stored layer of interfaces, parameters, collections and traps.', {
    port: value(`The SSH port. Default: ${NODE_DEFAULTS.sshPort}.`, PORT),
    username: account('The OpenVMS account.'),
    secretRef: object(
      'A Secret with the key ssh-privatekey (and passphrase) or password. Left out, acmsctl uses the SSH agent.',
      { name: resourceName("The Secret, in the node's namespace.") },
      ['name'],
    ),
    hostKey: string(
      "The node's public host key. Any other key is refused.",
      /^\s*(ssh|ecdsa)-[\w@.-]+\s+[A-Za-z0-9+/]+=*(\s[^\n]*)?\s*$/,
      4096,
      'the line that "acmsctl doctor" prints, such as "ssh-ed25519 AAAA..."',
    ),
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
  suspend: flag('Leave the node alone: no reads and no writes. Default: false.'),
}, ['host']);
