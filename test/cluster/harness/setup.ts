import { toolPath } from './tools.js';

/** Vitest's global setup, which has no time limit: the first build of the servers outlasts a hook's. */
export function setup(): void {
  toolPath('kube-apiserver');
  toolPath('kube-controller-manager');
  toolPath('helm');
}
