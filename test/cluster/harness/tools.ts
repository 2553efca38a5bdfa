import { execFile, execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

export type Tool = 'etcd' | 'kube-apiserver' | 'kube-controller-manager' | 'kstatus' | 'helm' | 'kubectl';

export const repositoryRoot = fileURLToPath(new URL('../../..', import.meta.url));

const installer = fileURLToPath(new URL('../tools/install.sh', import.meta.url));
const paths = new Map<Tool, string>();

/** The pinned program, installed on first use. Installing the servers takes minutes. */
export function toolPath(tool: Tool): string {
  const path =
    paths.get(tool) ??
    execFileSync(installer, [tool], { encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] }).trim();
  paths.set(tool, path);
  return path;
}

export interface RunOptions {
  /** Standard input. */
  readonly input?: string | Buffer;
  /** Added to this process's environment. */
  readonly env?: NodeJS.ProcessEnv;
  /** The repository's root unless given. */
  readonly cwd?: string;
}

/** Resolves to standard output. A failure rejects with the command and all that it printed. */
export function run(program: string, args: readonly string[], options: RunOptions = {}): Promise<string> {
  const settings = {
    cwd: options.cwd ?? repositoryRoot,
    env: { ...process.env, ...options.env },
    maxBuffer: 512 * 1024 * 1024,
  };
  return new Promise((resolve, reject) => {
    const child = execFile(program, args, settings, (error, stdout) => {
      if (error) reject(new Error(`${error.message}${stdout}`));
      else resolve(stdout);
    });
    // A program may exit without reading its input; its status says whether that is a failure.
    child.stdin?.on('error', () => undefined).end(options.input);
  });
}
