/** The procedures that list the two logs, as section 6.6.1 pages them. */
import { logMessage, Refusal, SEVERITIES, type LogName, type LogSelection } from '../node/index.js';
import { SEVERITY, type Handler, type WireCall } from './wire.js';

const FACILITY = {
  '*': 'FAC_ALL',
  dcl: 'FAC_DCL',
  log: 'FAC_LOG',
  mgr: 'FAC_MGR',
  msg_proc: 'FAC_MSGPROC',
  procmon: 'FAC_PROCMON',
  rpc: 'FAC_RPC',
  sec: 'FAC_SEC',
  snap: 'FAC_SNAP',
  snmp: 'FAC_SNMP',
  timer: 'FAC_TIMER',
  trap: 'FAC_TRAP',
};

export const LOG_CALLS: Readonly<Record<string, Handler>> = {
  LIST_LOG: lister('manager'),
  LIST_ERR: lister('errors'),
};

function lister(name: LogName): Handler {
  return (session, call) => {
    if (call.text('file_name') !== undefined) throw new Refusal('NOFILE');
    const selection: LogSelection = {
      ...filtersOf(call),
      since: session.timeOf(call.text('since_time')),
      before: session.timeOf(call.text('before_time')),
      dup_count: call.number('dup_count'),
    };
    const { records, more } = session.logPage(name, selection);
    const rows = records.map((record) => ({ dup_count: record.dup_count, log_msg: logMessage(record) }));
    return call.reply(rows, more ? 'SUCCESS' : 'NOMORE_DATA');
  };
}

function filtersOf(call: WireCall): LogSelection {
  const facility = call.optionalWord('facility', FACILITY);
  const bits = call.number('severity');
  return {
    facility: facility === '*' ? undefined : facility,
    severities:
      bits === undefined ? undefined : SEVERITIES.filter((word) => bits & call.constant(SEVERITY[word])),
  };
}
