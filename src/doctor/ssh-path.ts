/** The steps from the host key to each screen. */
import { ShellError } from '../dcl/shell-error.js';
import { fetchHostKey } from '../dcl/ssh/connection.js';
import { parseHostKey } from '../dcl/ssh/host-key.js';
import type { UtilityDrivers } from '../drivers/utilities/index.js';
import { messageOf } from '../io/errors.js';
import type { SshSpec } from '../model/node.js';
import { needsAcmscfg } from '../model/table.js';
import { ADD_SSH, ALLOW_LEGACY, ENABLE_SSH, fixLogin, pinHostKey } from './remedies.js';
import { Checklist, type NodeCheck } from './steps.js';
import { checkTables, CONFIG_FILE_TARGETS, MANAGER_TARGETS, type Source } from './tables.js';

const HOST_KEY = 'host key';
const LOGIN = 'SSH login';

/** Returns what ACMSMGR showed, if it was reached. */
export async function walkSsh(nodeCheck: NodeCheck, utilities: UtilityDrivers): Promise<Source | undefined> {
  const { ssh, activeVia } = nodeCheck.node.spec;
  const list = new Checklist(nodeCheck.steps, 'ssh');
  if (!ssh) {
    const detail = 'the node has no spec.ssh, so its stored tables cannot be read';
    if (nodeCheck.declared.some(needsAcmscfg)) list.fail('SSH', detail, { remedy: ADD_SSH });
    else list.skip('SSH', detail);
    return undefined;
  }
  if (!(await checkHostKey(nodeCheck, list, ssh))) return undefined;
  try {
    await utilities.connect(nodeCheck.signal);
    list.ok(LOGIN, `${ssh.username} reaches DCL`);
  } catch (error) {
    list.fail(LOGIN, messageOf(error), { remedy: fixLogin(ssh.username) });
    return undefined;
  }
  await checkTables(nodeCheck, list, utilities.acmscfg, {
    via: 'ssh',
    access: 'ACMSCFG',
    granted: () => 'reads the configuration file',
    prefix: 'ACMSCFG ',
    targets: CONFIG_FILE_TARGETS,
  });
  return checkTables(
    nodeCheck,
    new Checklist(nodeCheck.steps, 'ssh', activeVia === 'ssh'),
    utilities.acmsmgr,
    {
      via: 'ssh',
      access: 'ACMSMGR',
      granted: () => `reaches the Remote Manager by ${ssh.acmsmgr.access}`,
      prefix: 'ACMSMGR ',
      targets: MANAGER_TARGETS,
    },
  );
}

/** Sends no credentials. Until the key is pinned, nothing else is tried. */
async function checkHostKey(
  { node, timeoutMs, signal }: NodeCheck,
  list: Checklist,
  ssh: SshSpec,
): Promise<boolean> {
  const endpoint = {
    host: node.spec.host,
    port: ssh.port,
    legacyAlgorithms: ssh.legacyAlgorithms,
    timeoutMs,
    signal,
  };
  const pinned = pinnedKey(ssh.hostKey);
  try {
    const offered = await fetchHostKey(endpoint, pinned?.type);
    const seen = `${offered.type} ${offered.fingerprint}`;
    if (offered.text === pinned?.text) {
      list.ok(HOST_KEY, `${seen}, as pinned`, { items: [offered.text] });
      return true;
    }
    const ours = pinned ? `pins ${pinned.type} ${pinned.fingerprint}` : 'holds no key';
    list.fail(HOST_KEY, `the node offers ${seen}, and spec.ssh.hostKey ${ours}`, {
      remedy: pinHostKey(offered.text),
    });
  } catch (error) {
    const tooOld = error instanceof ShellError && error.step === 'algorithms';
    list.fail(HOST_KEY, messageOf(error), { remedy: tooOld ? ALLOW_LEGACY : ENABLE_SSH });
  }
  return false;
}

function pinnedKey(line: string): ReturnType<typeof parseHostKey> | undefined {
  try {
    return parseHostKey(line);
  } catch {
    return undefined;
  }
}
