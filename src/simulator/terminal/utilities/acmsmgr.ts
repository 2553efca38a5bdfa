import type { UtilityCommand } from '../../../dcl/syntax/utility-commands.js';
import type { EntityKind, Part, Session, SimulatedNode, WriteResult } from '../../node/index.js';
import { SUCCESS } from '../dcl/conditions.js';
import type { DclProcess, Outcome, Question } from '../dcl/process.js';
import type { Quirks } from '../quirks.js';
import { Complaint, conditionOf, refusedFields } from './complaint.js';
import { ENTITY_KINDS, selectRows, setEntity } from './entity-commands.js';
import { entityScreen } from './entity-screens.js';
import { processScreen } from './figure-screens.js';
import { editFilters } from './filter-commands.js';
import { logScreen } from './log-screens.js';
import type { Logins } from './logins.js';
import { Program } from './program.js';
import { missing, Qualifiers } from './qualifiers.js';
import { editTable } from './table-commands.js';
import {
  activeInterfaceScreen,
  activeTrapScreen,
  briefCollectionScreen,
  filterScreen,
  fullCollectionScreen,
  parameterScreen,
  versionScreen,
} from './table-screens.js';

export const SERVER_NODE = 'ACMS$MGMT_SERVER_NODE';

type Display = readonly [
  title: string,
  lines: (session: Session, node: string, qualifiers: Qualifiers) => string[],
];

const DISPLAYS: Record<string, Display> = {
  COLLECTION: [
    'Entity/Collection table',
    (session, node, qualifiers) =>
      (qualifiers.has('FULL') ? fullCollectionScreen : briefCollectionScreen)(session, node),
  ],
  ERROR: ['Log', (...shown) => logScreen('errors', ...shown)],
  FILTER: ['ACMS Error Filter Table', filterScreen],
  INTERFACE: ['Interfaces', activeInterfaceScreen],
  LOG: ['Log', (...shown) => logScreen('manager', ...shown)],
  PARAMETER: ['Parameters Table', parameterScreen],
  PROCESS: ['Process Table', processScreen],
  TRAP: ['Trap Table', activeTrapScreen],
  VERSION: ['ACMS Version', versionScreen],
};

const STALE_NOTICE = '%ACMSMGMT-I-INACTDATA, rows marked * are of processes that have stopped';

const PARTS: Record<string, Part> = { MANAGER: 'manager', QTI: 'qti', SYSTEM: 'acms', TERMINALS: 'tsc' };

/** Talks to the running manager of the node that it runs on. It can reach no other node. */
export class Acmsmgr extends Program {
  protected readonly name = 'ACMSMGR';

  constructor(
    private readonly node: SimulatedNode,
    private readonly logins: Logins,
    quirks: Partial<Quirks>,
  ) {
    super(quirks);
  }

  protected execute(command: UtilityCommand, process: DclProcess): Outcome {
    const qualifiers = new Qualifiers(command.qualifiers);
    process.screen.writeLine('\nACMS Remote Management -- Command line utility');
    this.connect(qualifiers.text('NODE') ?? process.logicals.get(SERVER_NODE), process);

    const user = (qualifiers.text('USER') ?? process.logicals.get('ACMS$MGMT_USER'))?.toUpperCase();
    if (command.verb === 'LOGIN') return this.login(user, qualifiers.text('PASSWORD'));
    if (command.verb === 'LOGOUT') this.logins.logout(user ?? missing('USER'));
    else if (command.verb === 'SHOW') this.logins.as(user, (session) => this.show(session, command, process));
    else this.logins.as(user, (session) => this.change(session, command, process));
    return SUCCESS;
  }

  protected reword(complaint: Complaint): Complaint {
    return complaint;
  }

  private connect(nodes: string | undefined, { machine, screen }: DclProcess): void {
    if (nodes === undefined) throw new Complaint('NONODE', `give /NODE, or define ${SERVER_NODE}`);
    const reachable = this.node.manager?.tables.interfaces.rpc === 'enabled' ? machine.name : undefined;
    const names = nodes.toUpperCase().split(',');
    for (const name of names.filter((other) => other !== reachable)) {
      screen.writeLine(`%ACMSMGMT-W-NOCLNT_ATTACH, no Remote Manager answers on node ${name}`);
    }
    if (!names.some((name) => name === reachable))
      throw new Complaint('NOCLIENTS', 'no node could be reached');
  }

  private login(user: string | undefined, password: string | undefined): Outcome {
    if (user === undefined)
      return ask('Username: ', false, (name) => this.login(name.toUpperCase(), password));
    if (password === undefined) return ask('Password: ', true, (typed) => this.login(user, typed));
    if (this.logins.login(user, password)) return SUCCESS;
    const echo = this.quirks.echoPassword ? ` with password ${password}` : '';
    throw new Complaint('PWDFAIL', `${user} cannot log in${echo}`);
  }

  private show(session: Session, command: UtilityCommand, { machine, screen }: DclProcess): void {
    const qualifiers = new Qualifiers(command.qualifiers);
    if (qualifiers.has('OUT') || qualifiers.has('INTERVAL')) throw notSimulated('/OUT or /INTERVAL');
    const [title, linesOf] = DISPLAYS[command.object] ?? entityDisplay(command, qualifiers);
    const lines = linesOf(session, machine.name, qualifiers);
    screen.writeLine([`ACMS V5.0  ${title} Display   Time: ${machine.time()}`, '', ...lines].join('\n'));
  }

  private change(session: Session, command: UtilityCommand, process: DclProcess): void {
    const result = this.perform(session, command, process) ?? { refused: {}, messages: [] };
    const refusals = refusedFields(result).map((complaint) => conditionOf(complaint).message);
    const call = `${command.verb} ${command.object}`.toLowerCase();
    const executed = `Call to ${call} on server ${process.machine.name} was executed`;
    process.screen.writeLine([executed, ...result.messages, ...refusals].join('\n'));
    if (refusals.length > 0) throw new Complaint('WARN', 'not every value was set', 'W');
    process.screen.writeLine('%ACMSMGMT-S-SUCCESS, Operation completed');
  }

  private perform(session: Session, command: UtilityCommand, process: DclProcess): WriteResult | undefined {
    const { verb, object } = command;
    const qualifiers = new Qualifiers(command.qualifiers);
    if (object === 'FILTER') editFilters(session, verb, qualifiers, process);
    else if (verb === 'RESET') session.resetLog(object === 'LOG' ? 'manager' : 'errors');
    else if (verb === 'START' || verb === 'STOP') return this.startOrStop(session, command, qualifiers);
    else return editTable(session, command, this.name) ?? setEntity(session, entityKind(command), qualifiers);
    return undefined;
  }

  private startOrStop(
    session: Session,
    { verb, object }: UtilityCommand,
    qualifiers: Qualifiers,
  ): WriteResult | undefined {
    const part =
      object === 'EXC'
        ? { application: qualifiers.text('APPLICATION') ?? missing('APPLICATION') }
        : PARTS[object];
    if (part === undefined) throw notSimulated(`${verb} ${object}`);
    const failure = session.operate({
      action: verb === 'START' ? 'start' : 'stop',
      part,
      cancel: qualifiers.has('CANCEL'),
      qti: qualifiers.has('QTI'),
      terminals: !qualifiers.has('NOTERMINALS'),
    });
    return failure === undefined
      ? undefined
      : { refused: { [verb.toLowerCase()]: 'FAIL' }, messages: [failure] };
  }
}

function entityKind({ verb, object }: UtilityCommand): EntityKind {
  const kind = ENTITY_KINDS.find((name) => name === object.toLowerCase());
  if (kind === undefined || verb === 'REPLACE') throw notSimulated(`${verb} ${object}`);
  return kind;
}

function entityDisplay(command: UtilityCommand, qualifiers: Qualifiers): Display {
  const kind = entityKind(command);
  const lines = (session: Session, node: string): string[] => {
    const rows = selectRows(session, kind, qualifiers);
    if (rows.length === 0) throw new Complaint('NODATA', `no ${command.object} is running on ${node}`, 'W');
    const stale = rows.some((row) => row.record_state !== 'valid');
    return [...entityScreen(rows, session, qualifiers, node), ...(stale ? [STALE_NOTICE] : [])];
  };
  return [`${command.object.slice(0, 3)} Table`, lines];
}

function notSimulated(what: string): Complaint {
  return new Complaint('FAIL', `the simulator does not offer ${what}`);
}

function ask(prompt: string, secret: boolean, next: (text: string) => Outcome): Question {
  return {
    prompt,
    secret,
    answer(text) {
      if (!text) throw new Complaint('LOGIN_FAIL', 'a login needs a user name and a password');
      return next(text);
    },
  };
}
