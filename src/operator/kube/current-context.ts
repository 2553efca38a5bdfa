/** Finds the cluster and the user to be, by kubectl's rules. The library merges files by other rules, and drops fields. */
import { accessSync, constants, existsSync, readFileSync, statSync } from 'node:fs';
import { delimiter, dirname, join, resolve } from 'node:path';
import { loadAll } from 'js-yaml';
import { dataOf, isData, listOf, textOf, valueAt, type Data } from '../../data/parsed.js';
import { InputError, messageOf } from '../../io/errors.js';
import { decodeText, MIB } from '../../io/read-text.js';

export const MAX_KUBECONFIG_BYTES = 16 * MIB;

const FILE_FIELDS = ['certificate-authority', 'client-certificate', 'client-key', 'tokenFile', 'token-file'];
const NO_CLUSTER =
  'no Kubernetes cluster is configured. Run in a pod, set KUBECONFIG, or pass --kubeconfig FILE.';

/** Where to look when no file is named. */
export interface Surroundings {
  readonly env: NodeJS.ProcessEnv;
  /** The folder in which a pod has its token. */
  readonly serviceAccount: string;
}

/** The sections have a kubeconfig's own field names, and absolute paths. */
export interface CurrentContext {
  readonly cluster: Data;
  readonly user: Data;
  readonly namespace: string;
}

interface Kubeconfig {
  readonly path: string;
  readonly content: Data;
}

/** Reads `file`, or else the files of KUBECONFIG, ~/.kube/config or the pod's service account. */
export function currentContext(file: string | undefined, around: Surroundings): CurrentContext {
  const configs = (file === undefined ? usualFiles(around.env) : [file]).map(readKubeconfig);
  const chooser = configs.find(({ content }) => textOf(content['current-context']));
  if (!chooser) {
    const pod = file === undefined ? podContext(around) : undefined;
    if (pod) return pod;
    if (configs.length === 0) throw new InputError(NO_CLUSTER);
    const paths = configs.map(({ path }) => path).join(', ');
    throw new InputError(
      `${paths}: no current-context is set. Choose one with "kubectl config use-context".`,
    );
  }
  const context = section(configs, 'context', chooser.content['current-context']);
  return {
    cluster: section(configs, 'cluster', context.cluster),
    user: context.user ? section(configs, 'user', context.user) : {},
    namespace: textOf(context.namespace)?.trim() || 'default',
  };
}

function usualFiles({ KUBECONFIG, HOME, USERPROFILE }: NodeJS.ProcessEnv): string[] {
  const home = HOME ?? USERPROFILE;
  const files = KUBECONFIG ? KUBECONFIG.split(delimiter) : home ? [join(home, '.kube', 'config')] : [];
  const found = files.filter((each) => existsSync(each));
  // kubectl would go on to the pod's own account, which a misspelt path does not ask for.
  if (KUBECONFIG && found.length === 0) throw new InputError(`KUBECONFIG: no such file: ${KUBECONFIG}`);
  return found;
}

function readKubeconfig(path: string): Kubeconfig {
  try {
    if (statSync(path).size > MAX_KUBECONFIG_BYTES)
      throw new Error(`larger than the limit of ${MAX_KUBECONFIG_BYTES / MIB} MiB`);
    const content =
      loadAll(decodeText(readFileSync(path), path, { lossy: true })).find((each) => each !== null) ?? {};
    if (!isData(content)) throw new Error('it is not a mapping with clusters, users and contexts');
    return { path, content };
  } catch (error) {
    // A YAML error goes on to quote the file, which holds credentials.
    const [cause = ''] = messageOf(error).split('\n');
    throw new InputError(`cannot read the kubeconfig ${path}: ${cause}`);
  }
}

/** The first file that has the name wins. */
function section(configs: readonly Kubeconfig[], kind: 'context' | 'cluster' | 'user', name: unknown): Data {
  for (const { path, content } of configs) {
    const entry = listOf(content[`${kind}s`]).find((each) => dataOf(each).name === name);
    if (entry !== undefined) return withAbsolutePaths(dataOf(dataOf(entry)[kind]), path);
  }
  const paths = configs.map(({ path }) => path).join(', ');
  throw new InputError(`${paths}: there is no ${kind} named "${textOf(name) ?? ''}"`);
}

function withAbsolutePaths(fields: Data, kubeconfig: string): Data {
  const folder = dirname(kubeconfig);
  const whole: Record<string, unknown> = { ...fields };
  for (const field of FILE_FIELDS) {
    const given = textOf(fields[field]);
    if (!given) continue;
    const path = resolve(folder, given);
    whole[field] = path;
    try {
      accessSync(path, constants.R_OK);
    } catch (error) {
      throw new InputError(`${kubeconfig}: ${field}: cannot read ${path}: ${messageOf(error)}`);
    }
  }
  // A bare name is looked for in PATH.
  const command = textOf(valueAt(fields, ['exec', 'command']));
  if (command && /[\\/]/.test(command))
    whole.exec = { ...dataOf(fields.exec), command: resolve(folder, command) };
  return whole;
}

function podContext({ env, serviceAccount }: Surroundings): CurrentContext | undefined {
  const { KUBERNETES_SERVICE_HOST: host, KUBERNETES_SERVICE_PORT: port } = env;
  const file = (name: string): string => join(serviceAccount, name);
  if (!host || !port || !existsSync(file('token'))) return undefined;
  return {
    cluster: {
      server: `https://${host.includes(':') ? `[${host}]` : host}:${port}`,
      'certificate-authority': file('ca.crt'),
    },
    user: { tokenFile: file('token') },
    namespace: (existsSync(file('namespace')) && readFileSync(file('namespace'), 'utf8').trim()) || 'default',
  };
}
