/** A fleet as `import` writes it: rows that all nodes share, and an override for each. */
import { API_VERSION } from '../../src/model/node.js';
import { NAME_LABEL } from '../../src/model/selector.js';
import { measureCommand } from '../command.js';
import { memory, within } from '../figure.js';
import { sideBySide, type Trial } from '../sampling.js';
import type { Scenario, Workspace } from '../workspace.js';

const SHARED_ROWS = 500;

function document(kind: string, name: string, spec: readonly string[]): string {
  const head = ['---', `apiVersion: ${API_VERSION}`, `kind: ${kind}`, `metadata: { name: ${name} }`, 'spec:'];
  return [...head, ...spec.map((line) => `  ${line}`), ''].join('\n');
}

/** Each override changes a shared row and adds one, so no two nodes have the same table. */
function fleet(nodes: number): string {
  const shared = document('AcmsConfig', 'shared', [
    'nodeSelector: {}',
    'prune: [collections]',
    'parameters: { max_logins: 30, total_entity_slots: 600 }',
    'collections:',
    ...Array.from(
      { length: SHARED_ROWS },
      (_, row) => `  - { entity: exc, name: APP${row}, state: enabled }`,
    ),
  ]);
  const each = Array.from({ length: nodes }, (_, index) => [
    document('AcmsNode', `node${index}`, [
      `host: node${index}.example.com`,
      'ssh: { username: ACMSOPS, hostKey: ssh-ed25519 AAAA }',
    ]),
    document('AcmsConfig', `only-node${index}`, [
      `nodeSelector: { matchLabels: { ${NAME_LABEL}: node${index} } }`,
      'priority: 10',
      `parameters: { max_logins: ${31 + index} }`,
      `system: { acc: { node_name: N${index} } }`,
      'collections:',
      `  - { entity: exc, name: APP${index % SHARED_ROWS}, state: disabled }`,
      `  - { entity: exc, name: OWN${index}, state: enabled }`,
    ]),
  ]);
  return shared + each.flat().join('');
}

async function validating(workspace: Workspace, nodes: number): Promise<Trial> {
  const command = [
    process.execPath,
    workspace.cli,
    'validate',
    '-f',
    await workspace.write('fleet.yaml', fleet(nodes)),
  ];
  return () =>
    measureCommand(
      workspace,
      command,
      (output) => output.trim() === `Valid: ${nodes} nodes, ${nodes + 1} configs.`,
    );
}

export const overrides: Scenario = async (workspace) => {
  const [large, small] = await sideBySide(
    3,
    await validating(workspace, 10_000),
    await validating(workspace, 1000),
  );
  const work = `validate on 10,000 nodes, 10,000 overrides and ${SHARED_ROWS} shared rows`;
  return [within(`${work}, against 1,000`, large, small, 12), memory(work, large, 500)];
};
