/** What happened in a sequence, for a person to read. */
import { clockOf } from './calendar.js';
import { configDocument, flagWords, waiverDocument } from './manifests.js';
import { textOf, type Observed } from './oracle/run.js';
import type { Edit, Incident, Member } from './scenario.js';
import type { Fall, Sent } from './world.js';

const flow = (value: unknown) =>
  JSON.stringify(value)
    .replaceAll('"', '')
    .replace(/,|(?<!\d):/g, '$& ');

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
    case 'waive':
      return `waiver ${step.waiver.name} is now ${flow(waiverDocument(step.waiver).spec)}`;
    case 'wait':
      return `the clock strikes ${step.hours} times`;
    case 'frail':
      return `some time after its next write, ${step.node}: ${step.ailment}`;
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
  sent.map((write) => `    ${clockOf(write.time)} ${textOf(write)}${write.refused ? ' (refused)' : ''}`);

export const tellFalls = (falls: readonly Fall[]) =>
  falls.map(({ time, node, ailment }) => `    ${clockOf(time)} ${node}: ${ailment}`);

export function tellCommand({ kind, flags, informed, sent, falls, began, exit, result, errors }: Observed) {
  return [
    `$ acmsctl ${[kind, ...(informed ? ['-f .'] : []), ...flagWords(flags)].join(' ')}  # at ${clockOf(began)}`,
    ...tellWrites(sent),
    ...tellFalls(falls),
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
