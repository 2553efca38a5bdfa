/** The work of `acmsctl import`. */
import { outputOf, remarkText, type Imported } from '../../importer/output.js';
import { InputError } from '../../io/errors.js';
import { readText } from '../../io/read-text.js';
import type { AcmsConfig, Scope } from '../../model/config.js';
import { displayName, type AcmsNode } from '../../model/node.js';
import { isInForce } from '../../model/waiver.js';
import { printable } from '../../text/printable.js';
import { count, someOf } from '../../text/words.js';
import type { ConnectionFlags, ManifestFlags } from '../flags.js';
import { choose } from '../manifests/choose.js';
import { loadFleet, type Fleet } from '../manifests/load.js';
import { prose } from '../terminal/prose.js';
import type { Terminal } from '../terminal/terminal.js';
import {
  configsBeside,
  configsIn,
  fileInSite,
  policyNotes,
  requireFree,
  requireReadAgain,
  saveImport,
} from './import-file.js';

export interface ImportFlags extends ManifestFlags, ConnectionFlags {
  readonly from?: readonly string[];
  readonly system?: boolean;
  readonly scope: Scope;
  readonly name: string;
  readonly audit?: boolean;
  readonly defaults?: boolean;
  readonly out?: string;
  readonly replace?: boolean;
}

interface Found extends Imported {
  readonly beside?: readonly AcmsConfig[];
}

/** `inSite` says that `.acmsctl.yaml` gave the manifests. */
export async function runImport(flags: ImportFlags, inSite: boolean, terminal: Terminal): Promise<void> {
  const { from, filename, name, out, replace = false } = flags;
  if (!from && !filename && !flags.kustomize) {
    throw new InputError(
      'nothing to import; give the AcmsNodes with -f, or a procedure or saved screens with --from',
    );
  }
  if (out === '') throw new InputError('--out has an empty path, perhaps from an unset variable');
  const file = out === '-' ? undefined : (out ?? (inSite ? fileInSite(filename ?? [], name) : undefined));
  if (file !== undefined) requireFree(file, replace);
  const replaced = file === undefined ? [] : await configsIn(file);

  const found = from ? await fromFiles(from, flags) : await fromNodes(flags, file, replaced, terminal);
  const mode = flags.audit ? 'audit' : 'enforce';
  const { yaml, configs, remarks, gaps } = outputOf(found, { name, mode, beside: found.beside });
  if (file === undefined) terminal.out(yaml);
  terminal.err(prose(remarks.map(remarkText), terminal));
  if (file !== undefined && configs > 0) {
    await saveImport(file, yaml, replace);
    terminal.err(prose(policyNotes(replaced, mode), terminal));
  }

  const nothing =
    gaps === 0 ? 'Every value is a default, so there is nothing to declare' : 'Nothing was imported';
  const place = file === undefined ? '' : ` into ${printable(file)}`;
  const result =
    configs === 0 ? nothing : `Imported ${count(configs, 'config')} from ${found.source}${place}`;
  const incomplete = gaps === 0 ? '' : ` INCOMPLETE: ${count(gaps, 'gap')}, listed above.`;
  terminal.err(prose(`${result}.${incomplete}`, terminal));
  if (inSite && file !== undefined && configs > 0)
    terminal.err(
      gaps === 0 ? 'Next: acmsctl drift' : 'When the gaps are fixed, import again with --replace.',
    );
  terminal.exit(gaps === 0 ? 0 : 1);
}

async function fromFiles(paths: readonly string[], flags: ImportFlags): Promise<Found> {
  const { selector = [], defaults } = flags;
  const [node, other] = [flags.node ?? []].flat();
  if (other !== undefined) throw new InputError('the files of --from describe one node; give --node once');
  const { importFiles, MAX_FILE_BYTES } = await import('../../importer/files/index.js');
  const files = [];
  for (const path of new Set(paths)) {
    const text = await readText(path, MAX_FILE_BYTES, { latin1Fallback: true });
    files.push({ name: path === '-' ? 'standard input' : printable(path), text });
  }
  return importFiles(files, { selector, node, defaults });
}

async function fromNodes(
  flags: ImportFlags,
  file: string | undefined,
  replaced: readonly AcmsConfig[],
  terminal: Terminal,
): Promise<Found> {
  const { importNodes, targetsToImport } = await import('../../importer/live.js');
  const { observe } = await import('../../reconcile/observe.js');
  const { openFleet } = await import('../fleet/connect.js');

  const fleet = await loadFleet({ ...flags, selector: undefined, node: undefined }, terminal);
  const chosen = choose(fleet.nodes, flags, (node) => node);
  const nodes = chosen.filter(({ spec }) => !spec.suspend);
  if (nodes.length === 0) throw new InputError('every node is suspended, so none was contacted');
  for (const node of chosen.filter(({ spec }) => spec.suspend)) {
    const but = node.spec.cluster ? ', except for what it shares' : '';
    terminal.err(
      prose(
        `${displayName(node)}: note: it is suspended, so it is not read and no config selects it${but}`,
        terminal,
      ),
    );
  }
  const beside = file === undefined ? undefined : configsBeside(file, fleet, nodes);
  const others = (beside ?? fleet.configs).length;
  if (others > 0)
    terminal.err(
      `note: the import ignores your ${count(others, 'other config')}; validate shows any overlap`,
    );
  terminal.err(prose(waiverNotes(fleet, nodes), terminal));

  const options = { system: flags.system ?? false, scope: flags.scope, defaults: flags.defaults };
  const targets = targetsToImport(options);
  const open = await openFleet(flags, terminal);
  const readings = await open.each(nodes, 'Reading', async (node, session) => ({
    node,
    observed: await observe(session, targets, open.signal),
  }));
  if (file !== undefined && open.signal.aborted)
    throw new InputError(`the run was stopped, so ${file} was not written`);
  if (file !== undefined) requireReadAgain(file, replaced, readings);
  return { ...importNodes(readings, fleet.nodes, options), beside };
}

/** A value that was meant for one incident would otherwise become the declared one unseen. */
function waiverNotes({ desired }: Fleet, nodes: readonly AcmsNode[]): string[] {
  const inForce = nodes
    .flatMap((node) => desired(node).waivers ?? [])
    .filter((each) => isInForce(each, new Date()));
  const names = [...new Set(inForce.map(({ name }) => name))];
  if (names.length === 0) return [];
  return [
    `warning: what is waived by ${someOf(names, 3)} is imported as it is now, so no expiry will put it back`,
  ];
}
