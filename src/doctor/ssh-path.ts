/** The steps from the host key to each screen. */
import { ShellError } from '../dcl/shell-error.js';
import { fetchHostKey } from '../dcl/ssh/connection.js';
import type { SshEndpoint } from '../dcl/ssh/handshake.js';
import { JUMP_HOST, NODE } from '../dcl/ssh/hop.js';
import { babbleOf, parseHostKey } from '../dcl/ssh/host-key.js';
import type { UtilityDrivers } from '../drivers/utilities/index.js';
import { messageOf } from '../io/errors.js';
import { needsAcmscfg } from '../model/table.js';
import {
  ADD_SSH,
  ALLOW_FORWARDING,
  ALLOW_LEGACY,
  ENABLE_SSH,
  fixLogin,
  pinHostKey,
  REACH_JUMP_HOST,
} from './remedies.js';
import { Checklist, type NodeCheck } from './steps.js';
import { checkTables, CONFIG_FILE_TARGETS, MANAGER_TARGETS, type Source } from './tables.js';

const HOST_KEY = 'host key';
const JUMP = 'jump host';
const LOGIN = 'SSH login';

/** Returns what ACMSMGR showed, if it was reached. With a tunnel, `reachSsh` must have passed. */
export async function walkSsh(nodeCheck: NodeCheck, utilities: UtilityDrivers): Promise<Source | undefined> {
  const { ssh, activeVia } = nodeCheck.node.spec;
  const list = new Checklist(nodeCheck.steps, 'ssh');
  if (!ssh) {
    const detail = 'the node has no spec.ssh, so its stored tables cannot be read';
    if (nodeCheck.declared.some(needsAcmscfg)) list.fail('SSH', detail, { remedy: ADD_SSH });
    else list.skip('SSH', detail);
    return undefined;
  }
  if (!nodeCheck.way.tunnel && !(await reachSsh(nodeCheck))) return undefined;
  try {
    await utilities.connect(nodeCheck.signal);
    list.ok(LOGIN, `${ssh.username} reaches DCL`);
  } catch (error) {
    // A slow login, a menu and a key that cannot be read name their own remedies, and the account is not at fault.
    const refused =
      error instanceof ShellError &&
      error.step === 'credentials' &&
      !/ssh-privatekey (is|cannot|holds) /.test(error.message);
    list.fail(LOGIN, messageOf(error), refused ? { remedy: fixLogin(ssh.username) } : {});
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

/** Checks each hop in turn. A server whose key is not pinned gets no credentials, and nothing behind it is tried. */
export async function reachSsh({ node, way, timeoutMs, signal, steps }: NodeCheck): Promise<boolean> {
  const { host, ssh } = node.spec;
  if (!ssh) return false;
  const list = new Checklist(steps, 'ssh');
  const { jump, port, legacyAlgorithms } = ssh;
  if (jump) {
    const endpoint = { host: jump.host, port: jump.port, hop: JUMP_HOST, timeoutMs, signal };
    if (!(await checkHostKey(list, 'jump host key', endpoint, jump.hostKey))) return false;
  }
  const dial = way.route?.dial;
  if (!jump || !dial)
    return checkHostKey(list, HOST_KEY, { host, port, legacyAlgorithms, timeoutMs, signal }, ssh.hostKey);
  try {
    const stream = await dial(signal);
    list.ok(JUMP, `${jump.username} at ${jump.host} reaches ${host}:${port}`);
    const endpoint = { host, port, legacyAlgorithms, timeoutMs, signal, dial: () => Promise.resolve(stream) };
    return await checkHostKey(list, HOST_KEY, endpoint, ssh.hostKey).finally(() => stream.destroy());
  } catch (error) {
    const prohibited = error instanceof ShellError && error.step === 'forwarding';
    list.fail(JUMP, messageOf(error), { remedy: prohibited ? ALLOW_FORWARDING : REACH_JUMP_HOST });
    return false;
  }
}

async function checkHostKey(
  list: Checklist,
  step: string,
  endpoint: SshEndpoint,
  pin: string,
): Promise<boolean> {
  const { hop = NODE } = endpoint;
  const pinned = pinnedKey(pin);
  try {
    const offered = await fetchHostKey(endpoint, pinned?.type);
    const seen = `${offered.type} ${offered.fingerprint}`;
    const babble = `Bubble Babble: ${babbleOf(offered)}`;
    if (offered.text === pinned?.text) {
      list.ok(step, `${seen}, as pinned`, { items: [offered.text, babble] });
      return true;
    }
    const ours = pinned
      ? `pins ${pinned.type} ${pinned.fingerprint}`
      : pin === ''
        ? 'holds no key'
        : 'is no public key';
    list.fail(step, `${hop.noun} offers ${seen}, and ${hop.section}.hostKey ${ours}`, {
      items: [babble],
      remedy: pinHostKey(offered.text, hop, pin !== ''),
    });
  } catch (error) {
    const tooOld = error instanceof ShellError && error.step === 'algorithms';
    const onNode = tooOld ? ALLOW_LEGACY : ENABLE_SSH;
    list.fail(step, messageOf(error), { remedy: hop === NODE ? onNode : REACH_JUMP_HOST });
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
