/** What each command's help ends with. A line fits 80 columns with its margin. */
import type { Command } from 'commander';

/** By the words that name the command. */
export const EXAMPLES: Readonly<Record<string, readonly string[]>> = {
  init: ['acmsctl init site --hosts hosts.csv --user ACMSOPS --key ~/.ssh/acms'],
  waive: [
    'acmsctl waive --node orders1 --for 4h --reason INC-4711',
    'acmsctl waive --from reports.json --node orders1 --for 4h --reason INC-4711',
  ],
  restart: ['acmsctl restart -f fleet --dry-run', 'acmsctl restart -f fleet --node orders1'],
  validate: ['acmsctl validate -f fleet --strict'],
  plan: [
    'acmsctl plan -f fleet -l env=prod',
    'acmsctl plan -f fleet --out plan.json -o markdown > comment.md',
  ],
  apply: ['acmsctl apply -f fleet --canary 1 --batch-size 25%', 'acmsctl apply --plan plan.json --yes'],
  drift: [
    'acmsctl drift -f fleet -o html > drift.html',
    'acmsctl drift --from tonight.json --since last-night.json',
  ],
  get: [
    'acmsctl get parameters traps -f fleet --node orders1',
    "acmsctl get -f fleet --where 'max_logins<30'",
    'acmsctl get all -f fleet -o csv > fleet.csv',
  ],
  compare: [
    'acmsctl compare orders1 orders2 -f fleet',
    'acmsctl compare -f fleet -l env=prod --table parameters',
  ],
  describe: ['acmsctl describe max_logins', 'acmsctl describe tsc'],
  status: ['acmsctl status -f fleet', 'acmsctl status -f fleet --node orders1 -o yaml'],
  logs: [
    'acmsctl logs -f fleet --since 1h --severity warn',
    'acmsctl logs -f fleet --errors --follow --node orders1',
  ],
  render: ['acmsctl render -f fleet --out procedures'],
  import: [
    'acmsctl import -f nodes.yaml --audit > imported.yaml',
    'acmsctl import --from SETUP.COM -l env=prod',
  ],
  enforce: ['acmsctl enforce', 'acmsctl enforce imported -f fleet'],
  explain: ['acmsctl explain orders1 -f fleet --process exc/ORDERS'],
  doctor: ['acmsctl doctor -f fleet --secrets secrets', 'acmsctl doctor --pin'],
  history: [
    'acmsctl history --verify',
    'acmsctl history -o csv > changes.csv',
    'acmsctl history --node orders1',
    'acmsctl history last',
  ],
  rollback: ['acmsctl rollback last --dry-run'],
  serve: ['acmsctl serve -f fleet --interval 10m', 'acmsctl serve --kubeconfig ~/.kube/config -n acms'],
  operator: ['acmsctl operator --namespace acms'],
  sim: ['acmsctl sim --nodes 3 --out sim'],
  'sim start': ['acmsctl sim start node1 --dir sim --part qti'],
  'sim stop': ['acmsctl sim stop node1 --dir sim --application ORDERS'],
  'sim restart': ['acmsctl sim restart node1 node2 --dir sim --part acms'],
  'sim run': ['acmsctl sim run node2 --dir sim "ACMSMGR SET PARAMETER/MAX_LOGINS=5"'],
  'sim set': ['acmsctl sim set node1 ORDERS task_failures=7 --dir sim'],
  'sim log': ['acmsctl sim log node1 "a login was refused" --facility sec --dir sim'],
  'sim error': ['acmsctl sim error node1 ORDERS "%SYSTEM-F-EXQUOTA, out of quota" --dir sim'],
  completion: [
    'acmsctl completion fish > ~/.config/fish/completions/acmsctl.fish',
    'acmsctl completion bash >> ~/.bashrc',
  ],
};

/** Call it once all commands are defined. */
export function addExamples(parent: Command, path: readonly string[] = []): void {
  for (const command of parent.commands) {
    const words = [...path, command.name()];
    const lines = EXAMPLES[words.join(' ')] ?? [];
    if (lines.length > 0)
      command.addHelpText('after', [lines.length > 1 ? '\nExamples:' : '\nExample:', ...lines].join('\n  '));
    addExamples(command, words);
  }
}
