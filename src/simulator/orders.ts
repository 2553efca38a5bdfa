/** What the subcommands of `acmsctl sim` do to a node. */
import { AUDIT_LEVELS, isFacility, Refusal, SEVERITIES, type Part, type Target } from './node/index.js';
import type { ServedNode } from './served-node.js';
import { runProcedure } from './terminal/session.js';

const PARTS = ['manager', 'acms', 'openvms', 'tsc', 'qti'] as const;

export interface Order {
  readonly action: 'restart' | 'stop' | 'start' | 'run' | 'set' | 'log' | 'error';
  readonly node: string;
  /**
   * - `run`: lines of DCL.
   * - `set`: a process, then a line `FIELD=NUMBER` for each figure.
   * - `log`: a line for the facility and one for the severity, then the text.
   * - `error`: a process, then the lines of the message.
   * - Otherwise the part, or `application:NAME`.
   */
  readonly what: string;
}

export interface Answer {
  readonly ok: boolean;
  readonly output: string;
}

export async function carryOut(served: ServedNode, action: string, what: string): Promise<Answer> {
  try {
    if (action === 'run') return runDcl(served, what);
    if (action === 'set') return setFigures(served, what.split('\n'));
    if (action === 'log') return logEvent(served, what.split('\n'));
    if (action === 'error') return logError(served, what.split('\n'));
    return await operate(served, action, what);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    const verb = action === 'error' ? 'log' : action;
    return { ok: false, output: `Cannot ${verb} that on ${served.node.name}: ${error.message}.\n` };
  }
}

function runDcl({ node }: ServedNode, lines: string): Answer {
  const commands = ['@SYS$STARTUP:ACMS$MGMT_ENV.COM', 'ON WARNING THEN EXIT', ...lines.split(/\r?\n/)];
  const { output, status } = runProcedure(
    node,
    commands.map((line) => line.replace(/^\s*\$?/, '$ ')).join('\n'),
  );
  return { ok: status % 2 === 1, output };
}

async function operate(served: ServedNode, action: string, what: string): Promise<Answer> {
  const part: Part = PARTS.find((one) => one === what) ?? { application: what.replace(/^application:/, '') };
  if (action !== 'start') served.stop(part);
  if (action !== 'stop') await served.start(part);
  const done = { start: 'started', stop: 'stopped' }[action] ?? 'restarted';
  return { ok: true, output: `${served.node.name}: ${what.replace(':', ' ')} ${done}\n` };
}

/** `acc`, `tsc`, `qti`, `ORDERS` or `ORDERS.READ_SERVER`. */
function targetOf(process: string): Target {
  const [application = '', ...server] = process.split('.');
  const named = server.length > 0 ? { application, server: server.join('.') } : { application };
  return (['acc', 'tsc', 'qti'] as const).find((one) => one === process.toLowerCase()) ?? named;
}

function setFigures({ node }: ServedNode, [process = '', ...lines]: readonly string[]): Answer {
  const figures = lines.map((line): [string, number] => {
    const [, field, value] = /^(\w+)=(-?\d{1,15})$/.exec(line) ?? [];
    if (field === undefined)
      throw new Refusal('INVVAR', `"${line}" is not FIELD=NUMBER, such as task_failures=7`);
    return [field.toLowerCase(), Number(value)];
  });
  node.setFigures(targetOf(process), Object.fromEntries(figures));
  return { ok: true, output: `${node.name}: ${process} holds ${lines.join(', ')}\n` };
}

function logEvent({ node }: ServedNode, [facility = '', word, ...text]: readonly string[]): Answer {
  const severity = SEVERITIES.find((one) => one === word);
  if (!isFacility(facility) || !severity)
    throw new Refusal('INVVAR', `the facilities are ${Object.keys(AUDIT_LEVELS).join(', ')}`);
  if (!node.manager) throw new Refusal('FAIL', 'the Remote Manager is not running');
  const logged = node.events.report(facility, severity, text.join('\n'));
  const outcome = logged
    ? 'logged'
    : `not logged, because ${AUDIT_LEVELS[facility] ?? ''} leaves out ${severity}`;
  return { ok: true, output: `${node.name}: ${outcome}\n` };
}

/** OpenVMS shows each message after the first with a hyphen for its percent sign. */
function logError({ node }: ServedNode, [process = '', ...text]: readonly string[]): Answer {
  node.events.reportError(targetOf(process), text.join('\n').replaceAll('\n%', '\n-'));
  return { ok: true, output: `${node.name}: logged\n` };
}
