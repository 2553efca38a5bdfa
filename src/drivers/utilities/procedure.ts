/** A node's plan as a DCL command procedure, for a person to review and run. */
import { comment, continuationLines, quote, withinLine } from '../../dcl/quote.js';
import { TABLES } from '../../model/catalogue/index.js';
import { displayName } from '../../model/node.js';
import { stateOf } from '../../model/report.js';
import { settingLabel } from '../../model/rows.js';
import { changesOf } from '../../reconcile/plan/changes.js';
import type { NodePlan } from '../../reconcile/plan/plan.js';
import type { Write } from '../../reconcile/port.js';
import { count } from '../../text/words.js';
import { commandFor } from './commands.js';
import { DEFINE_UTILITIES, utilityFor } from './qualifiers.js';
import { ROOM_WITHOUT_PIPE, splitWrite } from './split.js';

export interface Provenance {
  /** Where the node's present values came from, to follow "Planned against". */
  readonly plannedAgainst: string;
  readonly commit?: string | undefined;
}

const INDENT = '      ';
const WIDTH = 78 - INDENT.length;

/** A fatal status whose own message is suppressed, since the procedure has said what went wrong. */
const EXIT_FAILED = '$ EXIT %X10000004';

/** What a procedure for this plan leaves undone, and why. */
export function gapsOf({ findings, refusals }: NodePlan): string[] {
  if (refusals.length > 0) return refusals.map(({ message }) => `refused: ${message}`);
  return findings
    .filter(
      ({ type, table }) => type === 'Unread' || (type === 'Missing' && TABLES[table].rows === 'running'),
    )
    .map(({ table, key = '', field, message }) => `${settingLabel(table, key, field)}: ${message}`);
}

/** It holds no time of day, so the same plan gives the same file. */
export function procedureFor(plan: NodePlan, { plannedAgainst, commit }: Provenance): string {
  const gaps = gapsOf(plan);
  const lines = [
    ...remarks(
      `Stored ACMS settings for ${displayName(plan.node)} (${plan.node.spec.host}). Run it on that node only.`,
    ),
    ...remarks(`Written by acmsctl render${commit === undefined ? '' : ` from commit ${commit}`}.`),
    ...remarks(`Planned against ${plannedAgainst}; render again if the node has changed since.`),
    ...gaps.flatMap((gap) => ['$!', ...remarks(`NOT COVERED: ${gap}`)]),
    '$!',
    ...(plan.writes.length > 0
      ? body(
          plan.writes.flatMap((write) => splitWrite(write, ROOM_WITHOUT_PIPE)),
          gaps.length > 0,
        )
      : noChanges(plan, gaps.length > 0)),
  ];
  return `${lines.join('\n')}\n`;
}

function noChanges({ skipped, findings }: NodePlan, hasGaps: boolean): string[] {
  if (hasGaps) return [say('No changes could be planned. See NOT COVERED in this procedure.'), EXIT_FAILED];
  if (skipped === 'Suspended') return [say('Nothing to do: the node is suspended.'), '$ EXIT 1'];
  if (stateOf(findings) === 'Waived') return [say('Nothing to do: what differs is waived.'), '$ EXIT 1'];
  const audited = stateOf(findings) === 'Drifted';
  return [say(audited ? 'Nothing to do: what differs is only audited.' : 'Nothing to change.'), '$ EXIT 1'];
}

function body(writes: readonly Write[], hasGaps: boolean): string[] {
  const uses = new Set(writes.map(utilityFor));
  return [
    ...remarks('It stops at the first error. Running values change only at their next restart.'),
    '$!',
    '$ ON WARNING THEN GOTO FAILED',
    '$ ON CONTROL_Y THEN GOTO FAILED',
    '$ STEP = "setting up"',
    `$ ${DEFINE_UTILITIES}`,
    ...(uses.has('ACMSCFG') ? REQUIRE_FILE : []),
    ...(uses.has('ACMSMGR') ? THIS_NODE : []),
    ...writes.flatMap((write, index) => step(write, `step ${index + 1} of ${writes.length}`)),
    '$!',
    say(
      `Done: ${count(writes.length, 'command')} ran.${hasGaps ? ' See NOT COVERED in this procedure.' : ''}`,
    ),
    '$ EXIT 1',
    '$!',
    ...(uses.has('ACMSCFG')
      ? ['$ NO_FILE:', say('No configuration file was found; define ACMS$MGMT_CONFIG.')]
      : []),
    '$ FAILED:',
    '$ WRITE SYS$OUTPUT "Stopped at ", STEP, ". Earlier steps stay in effect."',
    EXIT_FAILED,
  ];
}

const REQUIRE_FILE = [
  '$! Without its file, ACMSCFG would offer to create one full of defaults.',
  '$ IF F$SEARCH("ACMS$MGMT_CONFIG") .EQS. "" .AND. -',
  `${INDENT}F$SEARCH("SYS$SYSTEM:ACMS$MGMT_CONFIG.ACM") .EQS. "" THEN GOTO NO_FILE`,
];

const THIS_NODE = [
  '$! ACMSMGR needs a proxy, or an earlier ACMSMGR LOGIN with ACMS$MGMT_USER defined.',
  '$ NODE = F$GETSYI("NODENAME")',
];

function step(write: Write, name: string): string[] {
  const command = commandFor(write) + (utilityFor(write) === 'ACMSMGR' ? "/NODE='NODE'" : '');
  const changes = changesOf(write).map(({ key, field, from, to }) => {
    const label = settingLabel(write.table, key, field);
    if (write.action === 'set') return `${label}: ${shown(from)} -> ${shown(to)}`;
    return write.action === 'add' ? `add ${label}` : `delete ${label} (${shown(from)})`;
  });
  return [
    '$!',
    ...[...changes, `asked for by ${write.sources.join(', ')}`].flatMap(remarks),
    `$ STEP = ${quote(name)}`,
    ...continuationLines(command, WIDTH)
      .map((line, index) => (index === 0 ? '$ ' : INDENT) + line.replace(/-$/, ' -'))
      .flatMap(withinLine),
  ];
}

function shown(value: string | undefined): string {
  return value === undefined || value === '' ? '""' : value;
}

function say(text: string): string {
  return `$ WRITE SYS$OUTPUT ${quote(text)}`;
}

/** Comment lines that fit a terminal. */
function remarks(text: string): string[] {
  return Array.from(text.replace(/\s/g, ' ').matchAll(/\S.{0,75}(?= |$)|\S{1,76}/g), ([line]) =>
    comment(line),
  );
}
