import { homedir } from 'node:os';
import { join } from 'node:path';

/** Where acmsctl keeps what it must remember, unless a flag says otherwise. */
export function stateFolder(name: string): string {
  return join(process.env.XDG_STATE_HOME || join(homedir(), '.local', 'state'), 'acmsctl', name);
}
