/** An Ansible playbook that reads what `drift` reads on both layers. It only fetches: it compares nothing. */
import { join } from 'node:path';
import { measureCommand } from './command.js';
import type { Fleet } from './fleet.js';
import type { Sample } from './sampling.js';

export interface Tuning {
  readonly forks: number;
  readonly strategy: 'linear' | 'free';
  /** Whether OpenSSH keeps a master connection. Either way a run starts with none, as ours does. */
  readonly persist: boolean;
}

const SHOWS = ['INTERFACE', 'PARAMETER', 'COLLECTION/FULL', 'TRAP'];
const COMMANDS = [
  '@SYS$STARTUP:ACMS$MGMT_ENV.COM',
  ...SHOWS.map((table) => `ACMSCFG SHOW ${table}`),
  ...[...SHOWS, 'FILTER'].map((table) => `ACMSMGR SHOW ${table}`),
];

/** A declared value of each table, and on how many layers it must show. */
const EXPECTED: readonly (readonly [RegExp, number])[] = [
  [/\bsnmp +enabled/gi, 2],
  [/\bsecurity_audit_level +F\b/gi, 2],
  [/\bORDERS\b/g, 2],
  [/\bacc +\* +exists +1 +-1 +f/gi, 2],
  [/ACMSACC-W-AUDSYSSTARTS/g, 1],
];

/** One task holds every command, which spares Ansible a worker process and a round trip for each. */
export async function runPlaybook(fleet: Fleet, { forks, strategy, persist }: Tuning): Promise<Sample> {
  const { workspace, folder } = fleet.site;
  const play = {
    hosts: 'all',
    gather_facts: false,
    strategy,
    tasks: [{ raw: `PIPE ${COMMANDS.join(' ; ')}` }],
  };
  const multiplexing = persist ? '-o ControlMaster=auto -o ControlPersist=1s' : '-o ControlMaster=no';
  const settings = [
    '[defaults]',
    `forks = ${forks}`,
    'transport = ssh',
    '[ssh_connection]',
    `ssh_args = -F "${join(folder, 'ssh_config')}" ${multiplexing}`,
    `control_path_dir = ${workspace.path('control')}`,
  ];
  const command = [
    ...['ansible-playbook', '--verbose', await workspace.write('playbook.yaml', JSON.stringify([play]))],
    `--inventory=${await workspace.write('hosts.ini', `node[1:${fleet.size}]\n`)}`,
  ];
  return measureCommand(workspace, command, (output) => nodesRead(output) === fleet.size, {
    ANSIBLE_CONFIG: await workspace.write('ansible.cfg', settings.join('\n')),
    ANSIBLE_HOME: workspace.path('ansible'),
    LC_ALL: 'C.UTF-8',
  });
}

function nodesRead(output: string): number {
  const screens = [...output.matchAll(/^changed: .*"stdout_lines": (.*)/gm)].map(([, text = '']) => text);
  return screens.filter((text) => EXPECTED.every(([value, layers]) => text.match(value)?.length === layers))
    .length;
}
