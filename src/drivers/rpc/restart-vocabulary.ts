/** The guide's names for the stops and starts (sections 8.45 to 8.54). There is none for ACMS or the manager on purpose. */
import type { Spellings } from './vocabulary.js';

function callsFor(process: string): Readonly<Record<'stop' | 'start', Spellings>> {
  return { stop: [`ACMSMGMT_STOP_${process}_1`], start: [`ACMSMGMT_START_${process}_1`] };
}

export const RESTART_CALLS = { tsc: callsFor('TSC'), qti: callsFor('QTI'), application: callsFor('EXC') };

export const CANCEL_SWITCH: Spellings = ['cancel_sw'];
