/** The two kinds of SSH server on the way to DCL, as messages name them. */

export interface Hop {
  /** "the node" or "the jump host". */
  readonly noun: string;
  /** The section of the manifest that describes its login. */
  readonly section: string;
  readonly hostField: string;
}

export const NODE: Hop = { noun: 'the node', section: 'spec.ssh', hostField: 'spec.host' };
export const JUMP_HOST: Hop = {
  noun: 'the jump host',
  section: 'spec.ssh.jump',
  hostField: 'spec.ssh.jump.host',
};

export interface Place {
  readonly host: string;
  readonly port: number;
  /** Left out: the node. */
  readonly hop?: Hop;
}

export function nameOf({ host, port, hop }: Place): string {
  return `${hop === JUMP_HOST ? `${hop.noun} ` : ''}${host}:${port}`;
}
