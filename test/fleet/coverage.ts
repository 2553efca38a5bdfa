/**
 * How often each rule must have had something to judge, in a thousand sequences: about a third of what is usual.
 * A generator or an engine that steers clear of a rule fails here.
 */
export const LEAST_PER_THOUSAND = {
  commands: {
    'canary: the canaries go first': 150,
    "canary: a flag's canaries go first": 70,
    'canary: a canary fails': 20,
    'canary: a named canary is unread or refused': 40,
    'canary: a named canary cannot take a value': 1,
    'canary: a hidden value is tried alone': 10,
    'canary: a batch keeps its size': 70,
    'canary: too many failures halt': 4,
    'guards: only wanted values are written': 1600,
    'guards: apply meets a node to refuse': 200,
    'guards: apply --plan meets a node to refuse': 180,
    'guards: rollback meets a node to refuse': 30,
    'guards: a quota goes to its account': 200,
    'guards: a failure is undone': 15,
    'guards: a rollback is typed again': 80,
    'lockout: a write bears on our access': 600,
    'lockout: apply is asked to lock us out': 20,
    'lockout: apply --plan is asked to lock us out': 4,
    'lockout: rollback is asked to lock us out': 0.9,
    'exit status: apply falls short': 200,
    'exit status: apply --plan falls short': 130,
    'exit status: plan falls short': 200,
    'exit status: rollback exits 0': 500,
    'exit status: a rollback waits for a restart': 15,
    'liveness: apply of a healthy fleet has writes': 150,
    'liveness: apply --plan of a healthy fleet has writes': 30,
    'liveness: plan of a healthy fleet has none': 40,
    'liveness: rollback of a healthy fleet has writes': 60,
    'liveness: unstaged values go on despite trouble': 100,
  },
  twins: { 'parity: values are written': 15, 'parity: a rollout completes': 14 },
};
