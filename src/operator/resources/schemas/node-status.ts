import { STATES } from '../../../model/report.js';
import { WINDOW_KINDS } from '../../../model/windows.js';
import { WATCHED } from '../../../reconcile/rollout/health.js';
import { RELEASE_ANNOTATION } from '../names.js';
import { LOGIN_KINDS, MAX_UNTRIED, SYNC_STATES, TRIAL_PHASES } from '../status.js';
import { count, flag, layers, list, long, names, object, oneOf, status, text, time } from './fields.js';

const window = object(
  'One window.',
  {
    kind: oneOf('Whether writes go or wait.', WINDOW_KINDS),
    schedule: text('When it opens.'),
    duration: text('For how long.'),
    timeZone: text('By which clocks.'),
    from: text('Its start.'),
    until: text('Its end.'),
    reason: text('Why.'),
  },
  ['kind'],
);

const baseline = object(
  'What ran on one node.',
  {
    node: text('This node, or a member that shares a file which is written.'),
    processes: list(
      'The processes.',
      object(
        'One process.',
        {
          entity: oneOf('Its kind.', WATCHED),
          name: text('The application.'),
          pid: text('Its process ID.'),
          startedAt: text('When it started.'),
          tasks: long('Its tasks so far, where they are collected.'),
          failures: long('Those that failed.'),
        },
        ['entity'],
      ),
    ),
  },
  ['node', 'processes'],
);

const trial = object(
  'What one rollout has done to the node.',
  {
    config: text('The AcmsConfig.'),
    rollout: text('Its status.rollout.id.'),
    resumes: count('Its status.rollout.resumes at the verdict. A later resume forgives a failure.'),
    phase: oneOf('How far it has come.', TRIAL_PHASES),
    baselines: list('Until the verdict: what ran before the first write.', baseline),
    ranBefore: list(
      'After a failure: the same. It must all run again before a resume tries the node.',
      baseline,
    ),
    written: list('The writes that stand, or may, in the order of sending.', {
      type: 'object',
      description: 'One write and its outcome, as the journal has them.',
      'x-kubernetes-preserve-unknown-fields': true,
    }),
    soakEnd: time('When its health is judged.'),
    unhealthy: text('Why it failed.'),
    takenBack: names('The writes that a rollback has reversed.'),
    notTakenBack: text('Those that it could not, and why. Each pass tries again.'),
  },
  ['config', 'rollout', 'resumes', 'phase', 'written'],
);

export const nodeStatusSchema = status('What the operator last found on the node.', {
  observedLabels: text('A digest of the labels that this status describes.'),
  shard: text('The shard that has claimed the node. No other contacts it while that one runs.'),
  state: oneOf('The worse state of the two layers.', STATES),
  reachable: flag('Whether every path to the node, RPC and SSH, worked. Left out if none was tried.'),
  layers,
  drift: count('How many findings are drift. The AcmsDriftReport of the same name lists them.'),
  pendingRestart: names('What must restart before the stored values take effect.'),
  configs: list(
    'The configs that select the node.',
    object(
      'Where the node stands with one config.',
      {
        name: text('The AcmsConfig.'),
        revision: text('Its UID in short, its generation, and how often its rollout was resumed.'),
        state: oneOf(
          'Waiting means that a write of this config waits for a rollout, a window or a person.',
          SYNC_STATES,
        ),
        untried: names(
          `Of a config with a rollout: up to ${MAX_UNTRIED} of its values that this node does not get, and so cannot vouch for.`,
        ),
        unwritable: flag('Some of those are enforced here, and no write can set them.'),
        dropsWaived: flag(
          'A value that its new spec drops is waived here, so what replaces it is yet to be written.',
        ),
        reach: count(
          'How many members of its cluster the writes that are still to come would change. The fewer, the earlier it goes.',
        ),
        early: count(
          'How many of the rollouts that share a write here name this node as a canary. All of them take it early.',
        ),
      },
      ['name', 'revision', 'state'],
    ),
  ),
  backoff: object(
    'Present after a failed apply. The node is still read, but not written to before retryTime.',
    {
      inputs: text(
        'A digest of the specs and requests that led to the failure. A change to them ends the wait.',
      ),
      attempts: count('How many applies have failed in a row.'),
      retryTime: time('When the next apply may start. Left out once the operator has given up.'),
      message: text('What failed, and what was undone.'),
    },
    ['inputs', 'attempts', 'message'],
  ),
  refusedLogins: list(
    'Credentials that were refused at a pass over this node. They are sent to no node of the namespace.',
    object(
      'One refusal. Nothing in it is derived from a password or key.',
      {
        secret: text('The Secret that holds them.'),
        secretVersion: text('Its UID and resourceVersion. New contents end the refusal.'),
        username: text('The account.'),
        via: oneOf('An SSH login, to the node or its jump host, or ACMSMGR LOGIN.', LOGIN_KINDS),
        place: text('What refused them.'),
        message: text('How the login failed.'),
        time: time('When it did.'),
        inputs: text(
          'A digest of the generations and requests of the nodes that name the Secret. A change ends the refusal.',
        ),
      },
      ['secret', 'secretVersion', 'username', 'via', 'place', 'time', 'inputs'],
    ),
  ),
  selection: object(
    'What the node last followed. A deleted config or a change of labels is noticed by it.',
    {
      labels: { type: 'object', description: 'Its labels then.', additionalProperties: { type: 'string' } },
      staged: list(
        'The configs with a rollout that selected it then.',
        object('One config.', { name: text('The AcmsConfig.'), uid: text('Its UID.') }, ['name', 'uid']),
      ),
      scheduled: list(
        'The configs with suspend or windows that selected it then.',
        object(
          'One config.',
          {
            config: text('The AcmsConfig.'),
            suspend: flag('Its spec.suspend.'),
            windows: list('Its spec.windows.', window),
          },
          ['config', 'windows'],
        ),
      ),
      held: flag('These have changed, and the node gets no writes until it is released.'),
      relabelTime: time('When new labels last gave it other configs.'),
      lastHandledRelease: text(`The last value of the ${RELEASE_ANNOTATION} annotation seen.`),
    },
    ['labels'],
  ),
  trials: list(
    'Of each rollout with a soak or onFailure: rollback that has reached the node and is not complete.',
    trial,
  ),
  repairs: list(
    'The values whose drift was corrected most often of late.',
    object(
      'One value.',
      {
        setting: text('Its layer, table, key and field.'),
        count: count('How often it was corrected, with no long pause between.'),
        lastTime: time('When it last was.'),
      },
      ['setting', 'count', 'lastTime'],
    ),
  ),
  nextWindow: time('When the first of the windows opens that its writes wait for.'),
  lastChangeTime: time('When the operator last changed a value on the node.'),
});
