/** What happened in a sequence, for a person to read. */
import { configDocument, flagWords } from './manifests.js';
import { textOf, type Observed } from './oracle/run.js';
import type { Edit, Incident, Member } from './scenario.js';
import type { Sent } from './world.js';

const flow = (value: unknown) => JSON.stringify(value).replaceAll('"', '').replace(/[:,]/g, '$& ');

export function tellFleet(members: readonly Member[]) {
  return members.map(
    ({ name, labels, suspend, cluster }) =>
      `${name} has the labels ${flow(labels)}${cluster ? `, shares ${flow(cluster.shares)} in ${cluster.name}` : ''}${suspend ? ' and is suspended' : ''}`,
  );
}

export function tellStep(step: Incident | Edit) {
  switch (step.kind) {
    case 'edit':
      return `config ${step.config.name} is now ${flow(configDocument(step.config).spec)}`;
    case 'drop':
      return `config ${step.name} is deleted`;
    case 'by hand':
      return `someone sets ${step.paths.join(' and ')} to ${step.value} on ${step.node}`;
    case 'restart':
    case 'stop':
      return `${step.part} ${step.kind}s on ${step.node}`;
    case 'refuse':
      return `${step.node} refuses writes to ${step.what}`;
    case 'down':
      return `${step.node} goes down`;
    case 'up':
      return `${step.node} is up, runs everything and takes writes`;
  }
}

export const tellWrites = (sent: readonly Sent[]) =>
  sent.map((write) => `    ${textOf(write)}${write.refused ? ' (refused)' : ''}`);

export function tellCommand({ kind, flags, sent, exit, result, errors }: Observed) {
  return [
    `$ acmsctl ${[kind, ...flagWords(flags)].join(' ')}`,
    ...tellWrites(sent),
    ...errors
      .split('\n')
      .filter((line) => line.includes('error:'))
      .map((line) => `    ${line}`),
    ...(result?.nodes ?? []).map(
      ({ name, status, reasons = [] }) => `    ${[`${name} is ${status}`, ...reasons].join(': ')}`,
    ),
    `    exit ${exit}`,
  ];
}
