/** The work of `doctor --pin`: show the host keys that no manifest has, ask, and write them in. */
import { groupBy } from '../../data/group-by.js';
import { JUMP_HOST, nameOf, NODE, type Hop } from '../../dcl/ssh/hop.js';
import { babbleOf, type HostKey } from '../../dcl/ssh/host-key.js';
import { keyFetcher, unpinnedServers, type Unpinned } from '../../doctor/host-keys.js';
import { prepareEdits, saveEdits, type FieldEdit } from '../../importer/site/edit.js';
import { InputError, messageOf } from '../../io/errors.js';
import { displayName } from '../../model/node.js';
import { wrap } from '../../report/formats/wrap.js';
import { printable } from '../../text/printable.js';
import { count, someOf } from '../../text/words.js';
import type { ConnectionFlags, ManifestFlags } from '../flags.js';
import { loadFleet, type Fleet, type OpenFleet } from '../fleet/connect.js';
import { unpinnedNames } from '../fleet/unpinned.js';
import type { Terminal } from '../terminal/terminal.js';

const WIDTH = 80;

interface Flags extends ManifestFlags, ConnectionFlags {
  readonly yes?: boolean;
}

interface Offer extends Unpinned {
  readonly key: HostKey;
}

/** Returns the fleet as the files then have it. Jump hosts come first, since the nodes are reached through them. */
export async function pinHostKeys(
  loaded: Fleet,
  open: OpenFleet,
  flags: Flags,
  terminal: Terminal,
): Promise<Fleet> {
  let fleet = loaded;
  for (const hop of [JUMP_HOST, NODE]) {
    const offers = await offersOf(unpinnedServers(hop, fleet.nodes, fleet.allNodes), open, flags, terminal);
    if (offers.length === 0 || open.signal.aborted) continue;
    const edits = offers.flatMap(editsOf);
    await prepareEdits(fleet.files, edits);
    terminal.err(offersText(offers, hop));
    const keys = count(offers.length, 'host key');
    if (!flags.yes && !terminal.interactive)
      throw new InputError(`there is no terminal to ask on; add --yes to pin ${keys}`);
    if (!flags.yes && !(await terminal.confirm(`Pin ${keys}?`, open.signal)))
      throw new InputError('no key was pinned; --node NAME pins one at a time');
    // Read again, since a file may have been saved while the question stood.
    const edited = await prepareEdits(fleet.files, edits);
    await saveEdits(edited);
    terminal.err(
      printable(
        `Pinned ${keys} in ${someOf(
          edited.map(({ file }) => file),
          3,
        )}.`,
      ) + '\n\n',
    );
    // Its warnings have been shown.
    fleet = await loadFleet(flags, { ...terminal, err: () => undefined }, { unpinned: true });
  }
  return fleet;
}

/** Names the ways on, if a node still lacks its key. */
export function stillUnpinned({ allNodes }: Fleet): string {
  const names = unpinnedNames(allNodes);
  if (names === '') return '';
  const text =
    `Not pinned yet: ${names}. Run "acmsctl doctor --pin" again later. Until then the other commands ` +
    'leave a node without its key unread, go on with the rest, and exit with 1.';
  return wrap(printable(text), WIDTH).join('\n');
}

async function offersOf(
  servers: readonly Unpinned[],
  open: OpenFleet,
  flags: Flags,
  terminal: Terminal,
): Promise<Offer[]> {
  if (servers.length === 0) return [];
  const fetchKey = keyFetcher({ ...open, timeoutMs: flags.timeout });
  const byNode = new Map(servers.map((server) => [server.nodes[0], server]));
  const offers = await open.each([...byNode.keys()], 'Fetching keys', async (node) => {
    const server = byNode.get(node);
    if (!server) return [];
    try {
      return [{ ...server, key: await fetchKey(server) }];
    } catch (error) {
      // The checks that follow say why a server cannot be reached.
      if (server.known) terminal.err(printable(`${titleOf(server)} is not pinned: ${messageOf(error)}`));
      return [];
    }
  });
  return offers.flat();
}

function editsOf({ hop, nodes, key }: Offer): FieldEdit[] {
  const section = hop.section.split('.');
  return nodes.map((resource) => ({ kind: 'AcmsNode', resource, section, field: 'hostKey', to: key.text }));
}

function titleOf(server: Unpinned): string {
  return server.hop === JUMP_HOST ? nameOf(server) : server.nodes.map(displayName).join(', ');
}

function offersText(offers: readonly Offer[], hop: Hop): string {
  const lines = [...groupBy(offers, ({ key }) => key.text).values()].flatMap((same) =>
    same.slice(0, 1).flatMap(({ key }) => {
      const seen = `${key.type} ${key.fingerprint}`;
      const title = same.map(titleOf).join(', ');
      const lead =
        title.length + seen.length + 2 <= WIDTH
          ? [`${title}  ${seen}`]
          : [...wrap(title, WIDTH), `  ${seen}`];
      return [...lead, `  ${babbleOf(key)}`];
    }),
  );
  const shows =
    hop === NODE ? 'TCP/IP Services shows the second form.' : 'ssh-keygen -l shows the first form.';
  return [...lines, 'Nothing vouches for these keys. Compare each with the one on its server.', shows]
    .map(printable)
    .join('\n');
}
