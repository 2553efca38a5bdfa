/** Finds what a site keeps above a folder. Every command asks, so nothing heavy is loaded here. */
import { lstatSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';

/** The other spelling of the extension is not passed over. */
const SETTINGS_FILES = ['.acmsctl.yaml', '.acmsctl.yml'];

export function isSettings(name: string): boolean {
  return SETTINGS_FILES.includes(name);
}

/** The folder and each one above it, nearest first. */
export function foldersUpFrom(folder: string): string[] {
  const here = resolve(folder);
  return dirname(here) === here ? [here] : [here, ...foldersUpFrom(dirname(here))];
}

/** A dangling link counts, so that reading it says what is wrong. */
export function isThere(path: string): boolean {
  try {
    return lstatSync(path, { throwIfNoEntry: false }) !== undefined;
  } catch {
    return false;
  }
}

/** The settings of this folder itself. */
export function settingsIn(folder: string): string | undefined {
  return SETTINGS_FILES.map((name) => join(folder, name)).find(isThere);
}

/** The nearest settings, from a folder upward. */
export function findSettings(folder: string): string | undefined {
  const file = foldersUpFrom(folder).map(settingsIn).find(Boolean);
  return file && relative('.', file);
}
