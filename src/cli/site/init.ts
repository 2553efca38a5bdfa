/** The work of `acmsctl init`. */
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { createFiles } from '../../importer/site/create.js';
import { parseLogin, readHosts } from '../../importer/site/hosts.js';
import { HOSTS_LIMITS } from '../../importer/site/hosts-table.js';
import {
  JUMP_SECRET,
  NODE_SECRET,
  secretsOf,
  siteFiles,
  type SiteOptions,
} from '../../importer/site/site-files.js';
import { InputError } from '../../io/errors.js';
import { MIB, readText } from '../../io/read-text.js';
import { printable } from '../../text/printable.js';
import { shellWord } from '../../text/shell-word.js';
import { count } from '../../text/words.js';
import { prose } from '../terminal/prose.js';
import type { Terminal } from '../terminal/terminal.js';

export interface InitFlags {
  readonly hosts: string;
  readonly user: string;
  readonly key?: string;
  readonly passwordFile?: string;
  readonly agent?: boolean;
  readonly jump?: string;
  readonly jumpKey?: string;
  readonly idl?: string;
  readonly activeVia?: 'rpc' | 'ssh';
  readonly acmsmgr: 'proxy' | 'login';
  readonly legacyAlgorithms?: boolean;
}

export async function init(folder: string, flags: InitFlags, terminal: Terminal): Promise<void> {
  if (folder === '') throw new InputError('the folder has an empty name, perhaps from an unset variable');
  const text = await readText(flags.hosts, HOSTS_LIMITS.fileBytes, { latin1Fallback: true });
  const { hosts, notes } = readHosts(text, flags.hosts === '-' ? 'standard input' : flags.hosts);
  const options = await optionsOf(flags);
  createFiles(folder, siteFiles(hosts, options, existsSync(join(folder, '.gitignore'))));

  const labels = [...new Set(hosts.flatMap((host) => Object.keys(host.labels)))];
  const missing = [...secretsOf(options)].filter(([, isGiven]) => !isGiven);
  const lines = [
    `Wrote ${count(hosts.length, 'node')} to ${join(folder, 'nodes.yaml')}.`,
    ...(labels.length > 0 ? [`Labels: ${labels.join(', ')}.`] : []),
    ...missing.flatMap(([name]) => [
      'Put the private key or the password in one of these, which Git ignores:',
      ...['ssh-privatekey', 'password'].map((key) => `  ${join(folder, 'secrets', name, key)}`),
    ]),
    ...(await keyAdvice(folder, options)),
  ];
  const next = [
    'Next:',
    ...(resolve(folder) === resolve() ? [] : [`  cd ${shellWord(folder)}`]),
    '  acmsctl doctor --pin',
  ];
  terminal.err(prose(notes, terminal));
  terminal.out(prose(lines, terminal) + next.map(printable).join('\n'));
}

/** A locked key would otherwise first show as a failed login on every node. */
async function keyAdvice(folder: string, { key, jumpKey }: SiteOptions): Promise<string[]> {
  const lines: string[] = [];
  for (const [secret, text] of [
    [NODE_SECRET, key],
    [JUMP_SECRET, jumpKey],
  ] as const) {
    if (text === undefined) continue;
    const { readPrivateKey } = await import('../../dcl/ssh/private-key.js');
    const read = await readPrivateKey(text, undefined);
    if (typeof read === 'string') lines.push(`${join(folder, 'secrets', secret, 'ssh-privatekey')} ${read}.`);
  }
  return lines;
}

async function optionsOf(flags: InitFlags): Promise<SiteOptions> {
  const { user, acmsmgr, agent = false, legacyAlgorithms = false, jump, idl, passwordFile } = flags;
  if (flags.jumpKey !== undefined && jump === undefined)
    throw new InputError('--jump-key needs a --jump host');
  if (acmsmgr === 'login' && passwordFile === undefined && (agent || flags.key !== undefined))
    throw new InputError("--acmsmgr login needs the account's password too; give it with --password-file");
  const password = passwordFile === undefined ? undefined : await readText(passwordFile, MIB);
  if (password !== undefined && !/^.+$/.test(password.trim()))
    throw new InputError(`${passwordFile ?? ''}: must hold the password, on one line`);
  return {
    user,
    agent,
    acmsmgr,
    legacyAlgorithms,
    activeVia: flags.activeVia ?? (idl === undefined ? 'ssh' : 'rpc'),
    jump: jump === undefined ? undefined : parseLogin(jump, '--jump'),
    key: await privateKey(flags.key),
    password,
    jumpKey: await privateKey(flags.jumpKey),
    idl: idl === undefined ? undefined : await readText(idl, 4 * MIB, { latin1Fallback: true }),
  };
}

async function privateKey(file: string | undefined): Promise<string | undefined> {
  if (file === undefined) return undefined;
  const text = await readText(file, MIB);
  if (/PRIVATE KEY|^PuTTY-User-Key-File/m.test(text)) return text;
  throw new InputError(
    `${file}: is not a private key; a public one has .pub after the name of its private key`,
  );
}
