import type { Command } from 'commander';
import {
  outputOption,
  withConnection,
  withManifests,
  type ConnectionFlags,
  type ManifestFlags,
} from '../flags.js';
import type { Terminal } from '../terminal/terminal.js';

interface Flags extends ManifestFlags, ConnectionFlags {
  readonly capture?: string;
  readonly pin?: boolean;
  readonly yes?: boolean;
  readonly output: 'text' | 'json' | 'yaml';
}

export function define(program: Command, terminal: Terminal): void {
  withConnection(withManifests(program.command('doctor')))
    .summary('check the path to each node, and say how to fix it')
    .description(
      'Check the name, portmapper, IDL, proxy access, host key, SSH login and every table of each node, and that ' +
        'RPC and ACMSMGR show the same values. Then compare the nodes, to find files that they share otherwise ' +
        'than spec.cluster says, and one machine under two names. Nothing is written to a node. A node may lack spec.ssh.hostKey, ' +
        'and then gets no credentials. Exits with 1 if a step fails.',
    )
    .option(
      '--pin',
      'show each host key that is not pinned, ask, and write it into the manifest; a pinned key is never replaced',
    )
    .option('-y, --yes', 'with --pin: do not ask; required where there is no terminal')
    .option('--capture <dir>', 'save what each node sent, without secrets, for a bug report')
    .addOption(outputOption(['text', 'json', 'yaml']))
    .action((flags: Flags) => run(flags, terminal));
}

async function run(flags: Flags, terminal: Terminal): Promise<void> {
  const { loadFleet, openFleet } = await import('../fleet/connect.js');
  const { Census, Doctor, Transcript, diagnosesText, makeCaptureFolder, saveCapture } =
    await import('../../doctor/index.js');
  const { structured } = await import('../../report/formats/structured.js');
  const { API_VERSION } = await import('../../model/node.js');
  const { capture, output } = flags;
  const loaded = await loadFleet(flags, terminal, { unpinned: true });
  const open = await openFleet(flags, terminal);
  if (capture !== undefined) await makeCaptureFolder(capture);
  const pinning = flags.pin ? await import('../site/pin.js') : undefined;
  const fleet = (await pinning?.pinHostKeys(loaded, open, flags, terminal)) ?? loaded;

  const census = new Census();
  const doctor = new Doctor({ ...open, timeoutMs: flags.timeout, afterPaths: census.ask });
  const examined = await open.each(fleet.nodes, 'Checking', async (node) => {
    const transcript = new Transcript(capture !== undefined);
    const diagnosis = await doctor.examine(node, fleet.desired(node).tables, transcript);
    if (capture !== undefined) await saveCapture(capture, node, transcript.files);
    return diagnosis;
  });
  const nodes = census.complete(examined);
  if (capture !== undefined) {
    // A capture inside a folder of manifests must not be taken for one.
    for (const node of nodes)
      await saveCapture(capture, node, {
        'steps.json': structured(node, 'json'),
        '.acmsignore': 'steps.json\n',
      });
  }

  const report = { apiVersion: API_VERSION, kind: 'AcmsDiagnosis', nodes };
  terminal.out(output === 'text' ? diagnosesText(nodes, terminal.colors) : structured(report, output));
  if (capture !== undefined)
    terminal.err(`Saved in ${capture}. It holds the nodes' settings: read it before you share it.`);
  const unpinned = pinning?.stillUnpinned(fleet);
  if (unpinned) terminal.err(unpinned);
  if (nodes.some(({ healthy }) => !healthy)) terminal.exit(1);
  else if (unpinned === '' && fleet.configs.length === 0) terminal.err('Next: acmsctl import --audit');
}
