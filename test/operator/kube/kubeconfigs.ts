export const kubeconfigOf = (cluster, user = {}) => ({
  clusters: [{ name: 'c', cluster }],
  users: [{ name: 'u', user }],
  contexts: [{ name: 'x', context: { cluster: 'c', user: 'u' } }],
  'current-context': 'x',
});

export const EXEC_VERSION = 'client.authentication.k8s.io/v1';

/** A credential plugin that runs one line of shell. */
export const pluginOf = (script, more = {}) => ({
  exec: { apiVersion: EXEC_VERSION, command: 'sh', args: ['-c', script], interactiveMode: 'Never', ...more },
});

export const execCredential = (status) =>
  JSON.stringify({ apiVersion: EXEC_VERSION, kind: 'ExecCredential', status });
