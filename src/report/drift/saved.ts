/** Reads drift reports back: our own list, a single report, or what `kubectl get` prints. */
import { Ajv, type ErrorObject } from 'ajv';
import { dataOf, isData, listOf, textOf } from '../../data/parsed.js';
import { InputError, messageOf } from '../../io/errors.js';
import { MIB, readText } from '../../io/read-text.js';
import { API_VERSION, GROUP, byName, displayName } from '../../model/node.js';
import { STATES, stateOf, type DriftReport, type Report, type State } from '../../model/report.js';
import { LAYERS } from '../../model/table.js';
import { nearest } from '../../text/nearest.js';
import { printable } from '../../text/printable.js';
import { withoutExpired } from './expiry.js';
import { freshnessJudge, type FreshnessJudge } from './freshness.js';
import { LIST_KIND } from './list.js';
import { SAVED_REPORT, isDateTime } from './saved-schema.js';

export const MAX_REPORT_BYTES = 128 * MIB;
/** YAML takes many times the memory to read. */
export const MAX_YAML_REPORT_BYTES = 32 * MIB;
const MAX_YAML_DEPTH = 40;

const KIND = 'AcmsDriftReport';
const SOURCES = 'give the output of "acmsctl drift -o json" or "kubectl get acmsdriftreports -o json"';

const isReport = new Ajv({ useDefaults: true, verbose: true, validateSchema: false })
  .addFormat('date-time', isDateTime)
  .compile<DriftReport>(SAVED_REPORT);

/** An object, and where it stands. */
type Placed = readonly [object: unknown, place: string];

/** The reports in a file, or on standard input for `-`. */
export async function readReports(file: string, now?: Date): Promise<DriftReport[]> {
  return parseReports(await readText(file, MAX_REPORT_BYTES), file === '-' ? 'standard input' : file, now);
}

/**
 * At least one report, in the order of their names. Anything doubtful is an InputError.
 * With `now`, an operator's reports are judged by the Leases among them, and waivers expire.
 * Without, they are taken as history.
 */
export async function parseReports(text: string, file: string, now?: Date): Promise<DriftReport[]> {
  const documents = /^\s*[{[]/.test(text) ? [parseJson(text, file)] : await parseYaml(text, file);
  const objects = documents.filter((document) => document !== null).flatMap((each) => objectsIn(each, file));
  const isLease = (object: unknown): boolean => dataOf(object).kind === 'Lease';
  const judge = now && freshnessJudge(objects.map(([object]) => object).filter(isLease), now);
  const reports = objects.flatMap(([object, place]) =>
    isLease(object) ? [] : reportFrom(object, place, judge),
  );
  if (reports.length === 0) throw fault(file, `holds no reports, so it says nothing of any node; ${SOURCES}`);
  const names = new Set<string>();
  for (const name of reports.map(({ metadata }) => displayName(metadata))) {
    if (names.has(name)) throw fault(file, `holds two reports for ${name}; keep one`);
    names.add(name);
  }
  return reports
    .map((item) => (now ? withoutExpired(item, now) : item))
    .sort((a, b) => byName(a.metadata, b.metadata));
}

function fault(place: string, message: string): InputError {
  return new InputError(printable(`${place}: ${message}`));
}

function parseJson(text: string, file: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    const [, cause = messageOf(error), offset] =
      /^(.*?)(?: in JSON)? at position (\d+)/.exec(messageOf(error)) ?? [];
    const line = offset === undefined ? '' : `:${text.slice(0, Number(offset)).split('\n').length}`;
    throw fault(file + line, `not valid JSON (${cause}); if it was cut short or edited, save it again`);
  }
}

async function parseYaml(text: string, file: string): Promise<unknown[]> {
  if (text.length > MAX_YAML_REPORT_BYTES) {
    throw fault(
      file,
      `larger than the limit of ${MAX_YAML_REPORT_BYTES / MIB} MiB for YAML; save it as JSON`,
    );
  }
  const { loadAll, YAMLException } = await import('js-yaml');
  try {
    return loadAll(text, { maxAliases: 0, maxDepth: MAX_YAML_DEPTH });
  } catch (error) {
    const known = error instanceof YAMLException ? error : undefined;
    const line = known?.mark ? `:${known.mark.line + 1}` : '';
    throw fault(
      file + line,
      `not a report in JSON or YAML (${known?.reason ?? messageOf(error)}); ${SOURCES}`,
    );
  }
}

function objectsIn(document: unknown, file: string): Placed[] {
  const { kind, items, metadata, summary } = dataOf(document);
  if (kind !== 'List' && kind !== LIST_KIND) return [[document, file]];
  if (kind === LIST_KIND) checkVersion(document, file);
  if (!Array.isArray(items)) throw fault(file, `the ${kind} has no list of items; ${SOURCES}`);
  if (textOf(dataOf(metadata).continue)) throw fault(file, `is one page of a longer list; ${SOURCES}`);
  // YAML that is cut short between two items is still YAML.
  const { nodes = items.length } = dataOf(summary);
  if (typeof nodes === 'number' && nodes > items.length) {
    const advice = 'save it again, or remove the summary if you took items out on purpose';
    throw fault(file, `its summary counts ${nodes} nodes, but it holds ${items.length}; ${advice}`);
  }
  return listOf(items).map((item, index) => [item, `${file}: items[${index}]`]);
}

function checkVersion(object: unknown, place: string): void {
  const version = textOf(dataOf(object).apiVersion);
  if (version === API_VERSION) return;
  const advice = version?.startsWith(`${GROUP}/`) ? 'use the acmsctl that wrote it, or a newer one' : SOURCES;
  throw fault(
    place,
    `apiVersion is ${version ?? 'missing'}, and this acmsctl reads ${API_VERSION}; ${advice}`,
  );
}

/** One AcmsDriftReport, as a file or the API server has it. Anything doubtful is an InputError. */
export function reportFrom(item: unknown, within: string, judge?: FreshnessJudge): DriftReport {
  const kind = textOf(dataOf(item).kind);
  if (!isData(item) || kind !== KIND) {
    throw fault(within, `${kind === undefined ? 'not' : `has the kind ${kind}, not`} an ${KIND}; ${SOURCES}`);
  }
  const known = textOf(dataOf(item.metadata).name);
  const place = known === undefined ? within : `${within} (${known.slice(0, 253)})`;
  checkVersion(item, place);
  if (!isReport(item)) throw fault(place, (isReport.errors ?? []).map(describe).join('; '));
  const contradiction = contradictionIn(item.report);
  if (contradiction !== undefined) throw fault(place, `${contradiction}; take the report again`);
  const { name, namespace, labels } = item.metadata;
  const { report, freshness } = item;
  const metadata = { name, namespace, labels };
  const read: DriftReport = {
    apiVersion: API_VERSION,
    kind: KIND,
    metadata,
    report,
    ...(freshness && { freshness }),
  };
  return judge ? judge(read, item.metadata) : read;
}

function describe({ keyword, instancePath, params, message, parentSchema }: ErrorObject): string {
  const path = instancePath
    .slice(1)
    .replace(/\/(\d+)(?=\/|$)/g, '[$1]')
    .replaceAll('/', '.');
  const { missingProperty, additionalProperty, allowedValues } = dataOf(params);
  const child = (name: unknown): string => [path, textOf(name)].filter(Boolean).join('.');
  switch (keyword) {
    case 'required':
      return `${child(missingProperty)} is missing`;
    case 'additionalProperties': {
      const meant = nearest(textOf(additionalProperty) ?? '', Object.keys(dataOf(parentSchema?.properties)));
      const advice = meant === undefined ? 'a newer acmsctl may have written it' : `did you mean ${meant}?`;
      return `${child(additionalProperty)} is not a known field; ${advice}`;
    }
    case 'enum':
      return `${path} must be one of ${listOf(allowedValues).join(', ')}`;
    case 'format':
      return `${path} must be a time such as 2027-01-05T09:00:00Z`;
    default:
      return `${path} ${message ?? 'is not valid'}`;
  }
}

/** A report may not claim a better state than its own parts show. */
function contradictionIn({ state, layers, findings, skipped }: Report): string | undefined {
  const better = (claim: State, than: State): boolean => STATES.indexOf(claim) > STATES.indexOf(than);
  if (skipped !== undefined && findings.length > 0)
    return 'it has findings, but says that the node was skipped';
  for (const layer of LAYERS) {
    const shown = stateOf(findings.filter((finding) => finding.layer === layer));
    const claim = layers[layer] ?? shown;
    if (better(claim, shown)) return `report.layers.${layer} is ${claim}, but its findings make it ${shown}`;
    if (better(state, claim)) return `report.state is ${state}, but its ${layer} layer is ${claim}`;
  }
  return undefined;
}
