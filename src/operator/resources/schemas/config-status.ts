import { ROLLOUT_PHASES } from '../../../reconcile/rollout/rollout.js';
import { RESUME_ANNOTATION } from '../names.js';
import { count, flag, long, names, object, oneOf, status, text, time } from './fields.js';

const keptSpec = {
  specDigest: text(
    'A digest of the spec without suspend and windows, so that to edit those starts no rollout.',
  ),
  completedSpec: {
    type: 'object',
    description: 'The last spec that was rolled out in full. What it set is left alone on waiting nodes.',
    'x-kubernetes-preserve-unknown-fields': true,
  },
  completedSpecGzip: text('In place of completedSpec, for a large spec: its JSON, by gzip and base64.'),
  completedSpecPartial: flag(
    'The spec was too large to keep, so every write to its nodes waits for their wave.',
  ),
};

export const configStatusSchema = status('How the selected nodes stand, over all shards.', {
  mode: oneOf('spec.mode, or its default. Left out while the config is invalid.', ['enforce', 'audit']),
  selected: count(
    'Nodes that the selector matches, or matched before a rollout that is under way: inSync + waived + drifted + failed + pending + waiting + suspended.',
  ),
  inSync: count('Nodes that have every value of this config, or lack only a restart.'),
  drifted: count('Nodes that differ and are not being written to, as in audit mode.'),
  failed: count('Nodes that could not be read or written, or whose configs are invalid or conflict.'),
  pending: count('Nodes with no pass since the last change, and nodes that no running shard looks after.'),
  waiting: count('Nodes that differ and wait for their wave of the rollout, or for a window.'),
  suspended: count('Nodes with spec.suspend set.'),
  pendingRestart: count('Those of the nodes in sync on which a value waits for a restart.'),
  waived: count('Nodes that differ only in what a waiver covers. Left out if there are none.'),
  nextWindow: time('While the config is outside its windows: when the next one opens.'),
  beforeFreeze: object(
    'Of a config with suspend or windows and no rollout: its spec when it could last be written. No other config takes over what that set.',
    keptSpec,
  ),
  rollout: object(
    'The progress of spec.rollout.',
    {
      id: text('Names this rollout in the trials of its nodes.'),
      generation: long('The generation being rolled out.'),
      phase: oneOf('While it is Halted, this config writes to no node.', ROLLOUT_PHASES),
      wave: count('How many waves have started. The first is the canary.'),
      admitted: names('The nodes that may be written to so far. Left out once all may.'),
      canaries: names('Those of them that went first. A failure among these always halts the rollout.'),
      untried: names(
        'Once Complete: the values that no node has had. The first write of one starts the rollout again.',
      ),
      onTrial: names(
        'The nodes that have begun a soak and not passed it. One that leaves meanwhile has failed.',
      ),
      failed: names('The nodes whose failure halted the rollout.'),
      reason: text('Why it halted, if their own statuses do not say.'),
      resumes: count('How often this rollout was resumed, or started again.'),
      lastHandledResume: text(`The last value of the ${RESUME_ANNOTATION} annotation seen.`),
      ...keptSpec,
    },
    ['generation', 'phase', 'wave'],
  ),
});
