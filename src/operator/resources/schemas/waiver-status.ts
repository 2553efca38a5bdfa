import { WAIVER_STATES } from '../status.js';
import { count, oneOf, status } from './fields.js';

export const waiverStatusSchema = status('Whether the waiver is in force.', {
  state: oneOf('An invalid waiver stops all writes to the nodes that it may select.', WAIVER_STATES),
  selected: count('Nodes that the selector matches.'),
});
