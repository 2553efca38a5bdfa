import { existsSync } from 'node:fs';
import { mkdir, readFile, rename, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { dump } from 'js-yaml';
import { SSH_USER, type Fleet } from './fleet.js';
import { LOOPBACK } from './loopback.js';
import { JUMP_SECRET_NAME, manifestOf, SECRET_NAME, type ManifestOptions } from './manifest.js';

const HEADER = '# Simulated nodes. acmsctl sim replaces this file each time it starts.\n';

export interface FleetFiles {
  readonly nodes: string;
  readonly secrets: string;
  readonly privateKey: string;
  readonly knownHosts: string;
  /** For `ssh -F`: it names each node as a host. */
  readonly sshConfig: string;
}

function filesIn(folder: string): FleetFiles {
  const secrets = join(folder, 'secrets');
  return {
    nodes: join(folder, 'nodes.yaml'),
    secrets,
    privateKey: join(secrets, SECRET_NAME, 'ssh-privatekey'),
    knownHosts: join(folder, 'known_hosts'),
    sshConfig: join(folder, 'ssh_config'),
  };
}

/** Something in `folder` that a simulator would overwrite and did not write, such as a site's real key. */
export async function foreignFile(folder: string): Promise<string | undefined> {
  const files = filesIn(folder);
  if ((await readFile(files.nodes, 'utf8').catch(() => '')).startsWith(HEADER)) return undefined;
  const taken = [
    files.nodes,
    dirname(files.privateKey),
    join(files.secrets, JUMP_SECRET_NAME),
    files.knownHosts,
    files.sshConfig,
    controlFile(folder),
  ];
  return taken.find((path) => existsSync(path));
}

/** It holds the port and the token for giving orders to a running simulator. */
export function controlFile(folder: string): string {
  return join(folder, 'control');
}

/** Writes all that acmsctl and `ssh` need to reach the fleet. `folder` must be an absolute path. */
export async function writeFleetFiles(
  fleet: Fleet,
  folder: string,
  options: ManifestOptions = {},
): Promise<FleetFiles> {
  const files = filesIn(folder);
  const { secrets } = files;
  const documents = fleet.nodes.map((served) =>
    dump(manifestOf(served, options, fleet.jump), { lineWidth: -1 }),
  );
  await replaceFile(files.nodes, HEADER + documents.join('---\n'));
  await mkdir(secrets, { recursive: true });
  for (const [key, text] of Object.entries(fleet.jump?.secret ?? {}))
    await replaceFile(join(secrets, JUMP_SECRET_NAME, key), text, 0o600);
  if (fleet.secret) {
    for (const [key, text] of Object.entries(fleet.secret))
      await replaceFile(join(secrets, SECRET_NAME, key), text, 0o600);
    await replaceFile(files.knownHosts, knownHosts(fleet));
    await replaceFile(files.sshConfig, sshConfig(fleet, files));
  }
  return files;
}

/** A reader sees the old file or the new one, whole. */
export async function replaceFile(path: string, text: string, mode = 0o644): Promise<void> {
  const draft = `${path}.${process.pid}.tmp`;
  await mkdir(dirname(path), { recursive: true });
  await writeFile(draft, text, { mode });
  await rename(draft, path);
}

function knownHosts({ nodes }: Fleet): string {
  return nodes
    .map(({ terminal }) => (terminal ? `[${LOOPBACK}]:${terminal.port} ${terminal.hostKey}\n` : ''))
    .join('');
}

function sshConfig({ nodes }: Fleet, files: FleetFiles): string {
  const quoted = (path: string): string => JSON.stringify(path.replaceAll('%', '%%'));
  const hosts = nodes.map(({ node, terminal }) => `Host ${node.name}\n  Port ${terminal?.port ?? 0}\n`);
  const shared = [
    `HostName ${LOOPBACK}`,
    `User ${SSH_USER}`,
    `IdentityFile ${quoted(files.privateKey)}`,
    'IdentitiesOnly yes',
    `UserKnownHostsFile ${quoted(files.knownHosts)}`,
  ];
  return `${hosts.join('')}Host node*\n${shared.map((line) => `  ${line}\n`).join('')}`;
}
