/** Folders of manifests, for the tests of how they are read. */
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { scratch } from '../support/cli.js';

const head = (kind, name) =>
  `apiVersion: acmsoperator.io/v1alpha1\nkind: ${kind}\nmetadata:\n  name: ${name}\nspec:\n`;

export const nodeText = (name) =>
  `${head('AcmsNode', name)}  host: ${name}\n  ssh: { username: A, hostKey: ssh-rsa AAAA }\n`;
export const configText = (name, ...lines) =>
  `${head('AcmsConfig', name)}${['nodeSelector: {}', ...lines].map((line) => `  ${line}\n`).join('')}`;

export const BASE = configText('base', 'parameters: { max_logins: 30 }');
export const TRAPS = configText('traps', 'traps: [{ entity: acc, min: 1 }]');

/** Writes each file under its path, and returns the folder. */
export function tree(files, folder = scratch()) {
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content);
  }
  return folder;
}
