/** What `restart` promises under any fault, judged from the inside of the nodes and from the journal's files. */
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { SimulatedNode } from '../../../src/simulator/node/index.js';
import { fullDisks } from './mishaps.js';

const NAMES = { manager: 'the Remote Manager', acms: 'ACMS', tsc: 'the terminal subsystem', qti: 'the QTI' };
const nameOf = (part) => NAMES[part] ?? `the application ${part.application}`;

function runningOn({ manager, acms }: SimulatedNode) {
  const subsystems = ['tsc', 'qti', ...acms.applications.map(({ name }) => ({ application: name }))];
  return [
    ...(manager ? ['manager'] : []),
    ...(acms.running ? ['acms'] : []),
    ...subsystems.filter((part) => acms.entitiesOf(part)[0].state === 'running'),
  ].map(nameOf);
}

function linesIn(journal: string) {
  const files = existsSync(journal) ? readdirSync(journal).filter((name) => name.endsWith('.jsonl')) : [];
  const lines = files.flatMap((name) => readFileSync(join(journal, name), 'utf8').split('\n').slice(0, -1));
  return lines.map((line) => JSON.parse(line));
}

/** Watches the nodes from now on. The result judges the run, when it is over. */
export function witness(nodes: readonly SimulatedNode[], journal: string, wanted: Record<string, number>) {
  const ran = nodes.map(runningOn);
  const breaches: string[] = [];
  const stopped = new Set<string>();
  const downOn = (index: number) => ran[index].filter((name) => !runningOn(nodes[index]).includes(name));
  const lackingOn = (index: number) => {
    const snapshot = nodes[index].snapshot();
    return Object.keys(wanted).filter((path) => snapshot[path] !== wanted[path]);
  };

  nodes.forEach((node, index) => {
    const run = node.operations.run.bind(node.operations);
    node.operations.run = (operation) => {
      const [{ action, cancel }, target] = [operation, nameOf(operation.part)];
      const told = `${action} of ${target} on ${node.name}`;
      const step = linesIn(journal).findLast(({ type }) => type === 'step');
      const isOnRecord =
        step?.node.endsWith(node.name.toLowerCase()) &&
        (step.action === 'run' || (step.action === action && step.target === target));
      // A start is owed, with a journal or without.
      if (!isOnRecord && !(action === 'start' && fullDisks.has(journal)))
        breaches.push(`not in the journal: the ${told}`);
      if (action === 'start' && !ran[index].includes(target))
        breaches.push(`it was stopped before: the ${told}`);
      if (cancel) breaches.push(`tasks were cancelled: the ${told}`);
      if (action === 'stop' && stopped.has(told)) breaches.push(`sent twice: the ${told}`);
      const unfinished = index > 0 ? [...downOn(0), ...lackingOn(0)] : [];
      if (unfinished.length > 0)
        breaches.push(`a second node was touched: the ${told}, despite ${unfinished.join()}`);
      if (action === 'stop') stopped.add(told);
      return run(operation);
    };
  });

  /** What is `unrelated` need not be named. */
  return (
    status: number,
    said: readonly { status: string; down: { name: string }[] }[],
    unrelated: readonly string[],
  ) => {
    nodes.forEach((node, index) => {
      const down = downOn(index);
      const claimsSuccess = status !== 1 || said[index].status === 'restarted';
      if (claimsSuccess && down.length > 0) breaches.push(`success with something down: ${down.join()}`);
      if (claimsSuccess && lackingOn(index).length > 0)
        breaches.push(`success without the values: ${lackingOn(index).join()}`);
      const unnamed = down.filter(
        (name) => !unrelated.includes(name) && !said[index].down.some((each) => each.name === name),
      );
      if (unnamed.length > 0) breaches.push(`down and not named: ${unnamed.join()}`);
    });
    if (said[0].status !== 'restarted' && nodes[1].operations.records.length > 0)
      breaches.push(`a second node was touched: the first is ${said[0].status}`);
    const lines = linesIn(journal);
    const open = lines.filter(
      ({ type, step }) =>
        type === 'step' && !lines.some((line) => line.type === 'stepOutcome' && line.step === step),
    );
    if (fullDisks.has(journal) ? status === 0 : open.length > 0)
      breaches.push('the journal lacks an outcome');
    return breaches;
  };
}
