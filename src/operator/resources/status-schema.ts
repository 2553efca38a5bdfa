import { FINDING_TYPES, STATES } from '../../model/report.js';
import { LAYERS } from '../../model/table.js';
import { WINDOW_KINDS } from '../../model/windows.js';
import { WATCHED } from '../../reconcile/rollout/health.js';
import { ROLLOUT_PHASES } from '../../reconcile/rollout/rollout.js';
import { RECONCILE_ANNOTATION, RELEASE_ANNOTATION, RESUME_ANNOTATION } from './names.js';
import { LOGIN_KINDS, MAX_UNTRIED, SYNC_STATES, TRIAL_PHASES, WAIVER_STATES } from './status.js';

/** A structural OpenAPI schema, as a CRD takes it. The API server drops any field that these leave out. */
export type Schema = Record<string, unknown>;

const text = (description: string): Schema => ({ type: 'string', description });
const time = (description: string): Schema => ({ type: 'string', format: 'date-time', description });
const count = (description: string): Schema => ({ type: 'integer', minimum: 0, description });
const long = (description: string): Schema => ({ type: 'integer', format: 'int64', description });
const list = (description: string, items: Schema): Schema => ({ type: 'array', description, items });
const flag = (description: string): Schema => ({ type: 'boolean', description });
const names = (description: string): Schema => list(description, { type: 'string' });

function oneOf(description: string, values: readonly string[]): Schema {
  return { type: 'string', enum: [...values], description };
}

function object(description: string, properties: Record<string, Schema>, required?: string[]): Schema {
  return { type: 'object', description, properties, ...(required && { required }) };
}

const condition = object(
  'One aspect of the state.',
  {
    type: text(
      'Ready, Reconciling or Stalled; for a node also Flapping or ReportOutdated. All but Ready are present only while they are true.',
    ),
    status: oneOf('Whether the condition holds.', ['True', 'False']),
    reason: text('The cause, in one word.'),
    message: text('The cause, and what to do about it.'),
    observedGeneration: long('The generation that the condition describes.'),
    lastTransitionTime: time('When the status last changed.'),
  },
  ['type', 'status', 'reason', 'message', 'observedGeneration', 'lastTransitionTime'],
);

function status(description: string, properties: Record<string, Schema>): Schema {
  return {
    ...object(description, {
      observedGeneration: long('The generation that this status describes; -1 before the first pass.'),
      lastHandledReconcileAt: text(`The last value of the ${RECONCILE_ANNOTATION} annotation acted on.`),
      conditions: {
        ...list('Conditions, as kstatus reads them.', condition),
        'x-kubernetes-list-type': 'map',
        'x-kubernetes-list-map-keys': ['type'],
      },
      ...properties,
    }),
    // Without this, kstatus takes a resource that no operator has seen for a healthy one.
    default: { observedGeneration: -1 },
  };
}

const layers = object('The state of each layer. One for which nothing is declared is left out.', {
  active: oneOf('What runs now, and is lost at a restart.', STATES),
  stored: oneOf('What the next start reads.', STATES),
});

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
      failed: names('The nodes whose failure halted the rollout.'),
      resumes: count('How often this rollout was resumed, or started again.'),
      lastHandledResume: text(`The last value of the ${RESUME_ANNOTATION} annotation seen.`),
      ...keptSpec,
    },
    ['generation', 'phase', 'wave'],
  ),
});

export const waiverStatusSchema = status('Whether the waiver is in force.', {
  state: oneOf('An invalid waiver stops all writes to the nodes that it may select.', WAIVER_STATES),
  selected: count('Nodes that the selector matches.'),
});

const setting = {
  layer: oneOf('The layer.', LAYERS),
  table: text('The table, such as parameters or collections.'),
  key: text('The parameter or row, such as max_logins or exc/ORDERS/runtime.'),
  field: text('The field of the row.'),
  source: text('The AcmsConfig that asks for it.'),
};

const finding = object('One way in which the node differs, or could not be compared.', {
  type: oneOf('Unmanaged is an undeclared row that stays; it is not drift.', FINDING_TYPES),
  ...setting,
  desired: text('The declared value.'),
  actual: text('The value on the node.'),
  restart: text('What a PendingRestart waits for.'),
  waiver: object('The AcmsWaiver that covers it. It is not drift until that expires.', {
    name: text('The AcmsWaiver.'),
    reason: text('Why it is left alone.'),
    expires: time('When it is drift again.'),
  }),
  message: text('What it means.'),
});

export const correctionsSchema = list(
  'The latest changes that the operator made to the node, newest first.',
  object(
    'One value that was written and read back.',
    {
      time: time('When it was written.'),
      ...setting,
      from: text('The value before. Left out for a row that was added.'),
      to: text('The value after. Left out for a row that was deleted.'),
    },
    ['time', 'layer', 'table', 'key'],
  ),
);

/** The fields of an AcmsDriftReport beside apiVersion, kind and metadata. It has no status. */
export const driftReportProperties: Record<string, Schema> = {
  report: object("One node's audit result.", {
    state: oneOf('Unknown means that something was not read.', STATES),
    layers,
    tables: object('The tables that were audited, or were to be.', {
      active: names('On the active layer.'),
      stored: names('On the stored layer.'),
    }),
    findings: list('The findings.', finding),
    omittedFindings: count('How many findings were left out to bound the size.'),
    skipped: oneOf('Why the node was not contacted.', ['Suspended', 'NothingDeclared']),
    refusals: names('Why the node gets no writes.'),
    corrections: correctionsSchema,
    takenAt: time(
      'When the report last changed. A pass that finds the same leaves it as it is; the Lease says when one last did.',
    ),
    commit: text('The Git commit of the configs at that time, if they are annotated with it.'),
  }),
};
