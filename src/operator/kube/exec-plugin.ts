/** Runs a kubeconfig's credential plugin. The library's runner has no time limit, and tells the plugin nothing. */
import { execFile } from 'node:child_process';
import { readFile } from 'node:fs/promises';
import { dataOf, listOf, textOf, type Data } from '../../data/parsed.js';
import { codeOf, InputError, messageOf } from '../../io/errors.js';
import { MIB } from '../../io/read-text.js';
import type { Clock } from '../../runtime/clock.js';
import { withChildSignal } from '../../runtime/signals.js';
import { clip } from '../../text/words.js';

/** Long enough for a person to log in with a browser. */
export const PLUGIN_TIMEOUT_MS = 120_000;
const MAX_COMPLAINT = 500;
const CLUSTER_EXTENSION = 'client.authentication.k8s.io/exec';

export interface Issued {
  readonly token: string | undefined;
  readonly certificate: { readonly cert: string; readonly key: string } | undefined;
  /** In milliseconds since 1970. Infinity where the plugin names no time. */
  readonly expires: number;
}

export class ExecPlugin {
  private readonly command: string;

  constructor(
    private readonly exec: Data,
    private readonly cluster: Data,
    private readonly env: NodeJS.ProcessEnv,
    private readonly clock: Clock,
  ) {
    this.command = textOf(exec.command) ?? '';
    if (!this.command) throw new InputError("the kubeconfig's user has an exec section with no command");
    if (exec.interactiveMode === 'Always')
      throw new InputError(
        `the credential plugin ${this.command} has interactiveMode: Always, but gets no terminal`,
      );
  }

  async run(signal: AbortSignal): Promise<Issued> {
    try {
      return this.read(await this.output(await this.environment(), signal));
    } catch (error) {
      throw new Error(`the credential plugin ${this.command} failed: ${messageOf(error)}`, { cause: error });
    }
  }

  private async environment(): Promise<NodeJS.ProcessEnv> {
    const { apiVersion, env, provideClusterInfo } = this.exec;
    const cluster = provideClusterInfo === true ? await clusterInfo(this.cluster) : undefined;
    const own = listOf(env)
      .map(dataOf)
      .map(({ name, value }) => [String(name), wordOf(value)] as const);
    const info = { apiVersion, kind: 'ExecCredential', spec: { interactive: false, cluster } };
    return { ...this.env, ...Object.fromEntries(own), KUBERNETES_EXEC_INFO: JSON.stringify(info) };
  }

  private output(env: NodeJS.ProcessEnv, parent: AbortSignal): Promise<string> {
    return withChildSignal(parent, (running) => {
      const { signal } = running;
      const cancel = this.clock.after(PLUGIN_TIMEOUT_MS, () =>
        running.abort(new Error(`no answer in ${PLUGIN_TIMEOUT_MS / 1000} s`)),
      );
      return new Promise<string>((resolve, reject) => {
        const args = listOf(this.exec.args).map(wordOf);
        const child = execFile(
          this.command,
          args,
          { env, signal, maxBuffer: MIB },
          (error, stdout, stderr) => {
            child.kill('SIGKILL');
            if (!error) resolve(stdout);
            else reject(new Error(signal.aborted ? messageOf(signal.reason) : this.complaint(error, stderr)));
          },
        );
        child.stdin?.destroy();
      }).finally(cancel);
    });
  }

  /** Node's own message quotes the arguments, which may hold a client secret. */
  private complaint(error: Error & { code?: unknown; signal?: unknown }, stderr: string): string {
    if (codeOf(error) === 'ENOENT')
      return `it is not installed. ${textOf(this.exec.installHint) ?? ''}`.trim();
    if (codeOf(error) !== undefined) return messageOf(error);
    const end = typeof error.code === 'number' ? `exit status ${error.code}` : String(error.signal);
    return stderr.trim() === '' ? end : `${end}: ${clip(stderr.trim(), MAX_COMPLAINT)}`;
  }

  private read(output: string): Issued {
    const answer = parsed(output);
    const { apiVersion = answer.apiVersion } = this.exec;
    if (answer.apiVersion !== apiVersion) throw new Error(`its answer is not of ${wordOf(apiVersion)}`);
    const status = dataOf(answer.status);
    const [token, cert, key, time] = [
      'token',
      'clientCertificateData',
      'clientKeyData',
      'expirationTimestamp',
    ].map((field) => textOf(status[field]) || undefined);
    if (!cert !== !key) throw new Error('it gave a certificate or a key, but not both');
    if (!token && !cert) throw new Error('it gave no token and no certificate');
    const expires = time === undefined ? Infinity : Date.parse(time);
    if (Number.isNaN(expires)) throw new Error('its expirationTimestamp is not a time');
    return { token, certificate: cert && key ? { cert, key } : undefined, expires };
  }
}

function wordOf(value: unknown): string {
  return textOf(value) ?? (value === undefined || value === null ? '' : JSON.stringify(value));
}

/** The parser's message would quote the token. */
function parsed(output: string): Data {
  try {
    return dataOf(JSON.parse(output));
  } catch {
    throw new Error('its answer is not JSON');
  }
}

async function clusterInfo(cluster: Data): Promise<Data> {
  const { extensions, 'certificate-authority': authority, ...rest } = cluster;
  const file = textOf(authority);
  const extension = listOf(extensions).find((each) => dataOf(each).name === CLUSTER_EXTENSION);
  return {
    ...rest,
    ...(file && { 'certificate-authority-data': await readFile(file, 'base64') }),
    config: dataOf(extension).extension,
  };
}
