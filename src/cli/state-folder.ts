import { join } from 'node:path';
import { homeFolder } from '../io/home-folder.js';

const FLAGS = { journal: '--journal', serve: '--history' };

/** Where acmsctl keeps what it must remember, unless a flag says otherwise. */
export function stateFolder(name: keyof typeof FLAGS): string {
  const advice = `set XDG_STATE_HOME, or pass ${FLAGS[name]}`;
  return join(process.env.XDG_STATE_HOME || join(homeFolder(advice), '.local', 'state'), 'acmsctl', name);
}
