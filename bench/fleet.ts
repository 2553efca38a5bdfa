/** Simulated nodes in processes of their own, and the CLI run against them. */
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { count } from '../src/text/words.js';
import { startDaemon } from '../test/cluster/harness/index.js';
import { measureCommand } from './command.js';
import { configFor, type Scope } from './config.js';
import type { Sample } from './sampling.js';
import type { Workspace } from './workspace.js';

const LATENCY_MS = 20;
/** A node listens on two ports, and a process may be held to 20,000 descriptors. */
const NODES_PER_SIMULATOR = 5000;
const SEPARATOR = '---\n';

interface FleetOptions {
  readonly nodes: number;
  /** With `both` the nodes serve SSH too. They must then fit one simulator, as each has its own key. */
  readonly scope: Scope;
  /** More flags for `acmsctl sim`. */
  readonly simulator?: readonly string[];
}

/** The nodes are fresh: `converge` gives them the config's rows. */
export async function startFleet(workspace: Workspace, options: FleetOptions): Promise<Fleet> {
  const { nodes, scope, simulator = [] } = options;
  const documents: string[] = [];
  let folder = '';
  while (documents.length < nodes) {
    folder = workspace.path('sim');
    const share = Math.min(NODES_PER_SIMULATOR, nodes - documents.length);
    const daemon = await startDaemon(process.execPath, [
      ...[workspace.cli, 'sim', `--out=${folder}`, `--latency=${LATENCY_MS}`, ...simulator],
      ...[`--nodes=${share}`, `--first=${documents.length + 1}`],
      ...(scope === 'active' ? ['--rpc-only'] : []),
    ]);
    workspace.defer(() => daemon.stop('SIGKILL'));
    await daemon.until(() => Promise.resolve(daemon.output().includes('ready:')));
    documents.push(...(await readFile(join(folder, 'nodes.yaml'), 'utf8')).split(SEPARATOR));
  }
  return new Fleet({ workspace, scope, folder, maxLogins: 30 }, documents);
}

/** What a fleet shares with its subsets. */
interface Site {
  readonly workspace: Workspace;
  readonly scope: Scope;
  /** The simulator's `--out`. */
  readonly folder: string;
  /** As the config now declares it. */
  maxLogins: number;
}

export class Fleet {
  constructor(
    readonly site: Site,
    /** The YAML of each AcmsNode. */
    readonly documents: readonly string[],
  ) {}

  get size(): number {
    return this.documents.length;
  }

  get config(): object {
    return configFor(this.site.scope, this.site.maxLogins);
  }

  /** The nodes whose numbers pass, counting from 1. Its manifests hold no others. */
  only(chosen: (number: number) => boolean): Fleet {
    return new Fleet(
      this.site,
      this.documents.filter((_, index) => chosen(index + 1)),
    );
  }

  /** Changes one parameter in the config, so that every node needs a write on each layer. */
  changeConfig(): void {
    this.site.maxLogins++;
  }

  /** Writes the manifests as they now stand, and returns the flags that name them. */
  async flags(): Promise<string[]> {
    const { workspace, folder } = this.site;
    return [
      `--filename=${await workspace.write('nodes.yaml', this.documents.join(SEPARATOR))}`,
      `--filename=${await workspace.write('config.json', JSON.stringify(this.config))}`,
      `--secrets=${join(folder, 'secrets')}`,
    ];
  }

  /** Rejects unless every node was read and is in sync. */
  drift(...flags: string[]): Promise<Sample> {
    return this.acmsctl(['drift', ...flags], 'in sync');
  }

  /** Rejects unless every node needed writes, and a read showed them done. */
  converge(...flags: string[]): Promise<Sample> {
    const journal = this.site.workspace.path('journal');
    return this.acmsctl(['apply', '--yes', `--journal=${journal}`, ...flags], 'applied');
  }

  applyChange(...flags: string[]): Promise<Sample> {
    this.changeConfig();
    return this.converge(...flags);
  }

  private async acmsctl(args: readonly string[], state: string): Promise<Sample> {
    const { workspace } = this.site;
    const command = [process.execPath, workspace.cli, ...args, ...(await this.flags())];
    const summary = `${count(this.size, 'node')}: ${this.size} ${state}.\n`;
    return measureCommand(workspace, command, (output) => output.endsWith(summary));
  }
}
