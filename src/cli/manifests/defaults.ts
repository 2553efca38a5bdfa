/** Fills in the flags that neither the command line nor a variable gave, from `.acmsctl.yaml`. */
import type { Command, Option } from 'commander';
import { dataOf, listOf } from '../../data/parsed.js';
import { InputError } from '../../io/errors.js';
import { findSettings } from '../../manifests/site.js';

const SOURCES = ['filename', 'kustomize'];

const served = new WeakSet<Command>();

/** The operator is set up by its Deployment, and takes nothing from the folder that it is started in. */
export function withDefaults(command: Command): Command {
  if (served.has(command) || command.name() === 'operator') return command;
  served.add(command);
  return command.hook('preAction', fillIn);
}

async function fillIn(command: Command): Promise<void> {
  const given = (key: string): boolean => command.getOptionValue(key) !== undefined;
  // Such as `drift --from`.
  const instead = command.options.find((option) => replacesManifests(option) && given(option.attributeName()));
  if (instead && given('kustomize')) throw new InputError(`${instead.long ?? ''} cannot be used with -k`);

  const file = findSettings('.');
  if (file === undefined) return;
  const settings = await (await import('../../manifests/settings.js')).readSettings(file);
  const hasSource = instead !== undefined || SOURCES.some(given);
  for (const [key, value] of Object.entries(settings)) {
    const taken = command.options.some((option) => option.attributeName() === key);
    if (taken && !(SOURCES.includes(key) ? hasSource : given(key)))
      command.setOptionValueWithSource(key, value, 'config');
  }
}

function replacesManifests(option: Option): boolean {
  return listOf(dataOf(option).conflictsWith).includes('filename');
}
