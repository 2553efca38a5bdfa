/** The procedures that stop and start the terminal subsystem, the QTI and an application. */
import type { Subsystem } from '../node/index.js';
import type { Handler, WireCall } from './wire.js';

const application = (call: WireCall): Subsystem => ({ application: call.text('appl_name') ?? '' });

export const OPERATOR_CALLS: Readonly<Record<string, Handler>> = {
  START_TSC: operation('start', () => 'tsc'),
  STOP_TSC: operation('stop', () => 'tsc'),
  START_QTI: operation('start', () => 'qti'),
  STOP_QTI: operation('stop', () => 'qti'),
  START_EXC: operation('start', application),
  STOP_EXC: operation('stop', application),
};

function operation(action: 'stop' | 'start', partOf: (call: WireCall) => Subsystem): Handler {
  return (session, call) => {
    const failure = session.operate({ action, part: partOf(call), cancel: call.integer('cancel_sw') === 1 });
    return failure === undefined
      ? call.reply({ cmd_output: [] })
      : call.reply({ cmd_output: [{ dcl_msg: failure }] }, 'WARN');
  };
}
