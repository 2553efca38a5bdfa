/** The files of a new site. */
import { InputError } from '../../io/errors.js';
import { parseResource } from '../../manifests/resource.js';
import { API_VERSION } from '../../model/node.js';
import { structured } from '../../report/formats/structured.js';
import type { NewFile } from './create.js';
import type { Host, Login } from './hosts.js';

export const NODE_SECRET = 'acms-ssh';
export const JUMP_SECRET = 'acms-jump';
const IDL_FILE = 'ACMSMGMT_RPC.X';

export interface SiteOptions {
  /** For the hosts that name none. */
  readonly user: string;
  /** The SSH agent logs in, where no secret is given. */
  readonly agent: boolean;
  readonly activeVia: 'rpc' | 'ssh';
  readonly acmsmgr: 'proxy' | 'login';
  readonly legacyAlgorithms: boolean;
  readonly jump?: Login;
  /** These four are the files' contents. */
  readonly key?: string;
  readonly password?: string;
  readonly jumpKey?: string;
  readonly idl?: string;
}

/** A repository often has a `.gitignore` already. The secrets then get one of their own. */
export function siteFiles(hosts: readonly Host[], options: SiteOptions, hasGitignore: boolean): NewFile[] {
  const { key, password, jumpKey, idl } = options;
  const optional = (path: string, text: string | undefined): NewFile[] =>
    text === undefined ? [] : [{ path, text, isSecret: path.startsWith('secrets/') }];
  // These get their folder, for the user to put the secret in.
  const awaited = [...secretsOf(options)].filter(([, isGiven]) => !isGiven);
  const settings = ['filename: .', 'secrets: secrets', ...(idl === undefined ? [] : [`idl: ${IDL_FILE}`])];
  return [
    hasGitignore
      ? { path: 'secrets/.gitignore', text: '*\n' }
      : { path: '.gitignore', text: '# Keys and passwords stay out of Git.\n/secrets/\n' },
    ...optional(`secrets/${NODE_SECRET}/ssh-privatekey`, key),
    ...optional(`secrets/${NODE_SECRET}/password`, password),
    ...optional(`secrets/${JUMP_SECRET}/ssh-privatekey`, jumpKey),
    ...awaited.map(([name]) => ({ path: `secrets/${name}/.gitignore`, text: '*\n' })),
    ...optional(IDL_FILE, idl),
    { path: 'nodes.yaml', text: hosts.map((host) => nodeText(host, options)).join('---\n') },
    {
      path: '.acmsctl.yaml',
      text: `# Defaults for flags, here and in the folders below.\n${settings.join('\n')}\n`,
    },
  ];
}

/** The secrets that the nodes name, and whether each was given. */
export function secretsOf({ agent, key, password, jump, jumpKey }: SiteOptions): Map<string, boolean> {
  const secrets = new Map([[NODE_SECRET, (key ?? password) !== undefined]]);
  if (jump) secrets.set(JUMP_SECRET, jumpKey !== undefined);
  return new Map([...secrets].filter(([, isGiven]) => isGiven || !agent));
}

function nodeText(host: Host, options: SiteOptions): string {
  const { activeVia, acmsmgr, legacyAlgorithms, jump } = options;
  const secretRef = (name: string): object | undefined =>
    secretsOf(options).has(name) ? { name } : undefined;
  const rpc = {
    port: host.rpcPort,
    portmapperPort: host.portmapperPort,
    tunnel: jump && (activeVia === 'rpc' || options.idl !== undefined) ? true : undefined,
  };
  const document = {
    apiVersion: API_VERSION,
    kind: 'AcmsNode',
    metadata: { name: host.name, labels: Object.keys(host.labels).length > 0 ? host.labels : undefined },
    spec: {
      host: host.host,
      activeVia,
      rpc: Object.values(rpc).some(Boolean) ? rpc : undefined,
      ssh: {
        port: host.port,
        username: host.user ?? options.user,
        secretRef: secretRef(NODE_SECRET),
        legacyAlgorithms: legacyAlgorithms || undefined,
        acmsmgr: acmsmgr === 'login' ? { access: acmsmgr } : undefined,
        jump: jump && {
          host: jump.host,
          port: jump.port,
          username: jump.user ?? options.user,
          secretRef: secretRef(JUMP_SECRET),
        },
      },
    },
  };
  const plain: unknown = JSON.parse(JSON.stringify(document));
  const parsed = parseResource(plain, undefined, { unpinned: true });
  if (parsed.kind === 'invalid') throw new InputError(`${host.where}: ${parsed.problems[0]?.message ?? ''}`);
  return structured(plain, 'yaml');
}
