import { homedir, userInfo } from 'node:os';
import { InputError } from './errors.js';

/** An empty `HOME` counts as none. `advice` says what to do where there is no such folder, as for many a container's user. */
export function homeFolder(advice: string): string {
  try {
    return homedir() || userInfo().homedir;
  } catch {
    throw new InputError(`HOME is not set, and this user has no home folder; ${advice}`);
  }
}
