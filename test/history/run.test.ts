import { describe, expect, it } from 'vitest';
import { RunBuilder } from '../../src/history/run.js';

const HEAD = { type: 'run', time: 'then', command: 'apply', user: 'u', commit: 'c', source: 's' };
const node = (name = 'n1') => ({ type: 'node', node: { namespace: 'default', name } });
const intent = (entry, rest = {}) => ({
  type: 'intent',
  entry,
  time: 't',
  node: 'default/n1',
  write: 'w',
  ...rest,
});
const outcome = (entry, status = 'done') => ({ type: 'outcome', entry, outcome: { status } });
const end = (entries?, lines?) => ({ type: 'end', entries, lines });
const START = [HEAD, node()];
const settled = (entry) => [intent(entry), outcome(entry)];

function build(lines) {
  const run = new RunBuilder('id');
  const problems = lines.flatMap((line) => run.take(line) ?? []);
  return run.build(problems.length > 0 ? problems : run.gaps());
}

// prettier-ignore
describe('a run', () => {
  it('has its header, and the latest outcome of each entry', () => {
    expect(build([...START, ...settled(1), intent(2, { undoes: 1 }), outcome(2), outcome(1, 'failed'), end(2, 7)])).toEqual({
      id: 'id', time: 'then', command: 'apply', user: 'u', commit: 'c', source: 's', finished: true, damage: [], steps: [],
      entries: [
        { entry: 1, time: 't', node: node().node, write: 'w', outcome: { status: 'failed' } },
        { entry: 2, time: 't', node: node().node, write: 'w', outcome: { status: 'done' }, undoes: 1 },
      ],
    });
  });

  it('without a line is unfinished, and not damaged', () => {
    expect(build([])).toEqual({ id: 'id', time: '', command: 'unknown', user: 'unknown', finished: false, entries: [], steps: [], damage: [] });
  });

  it.each([
    ['its header names', { rollbackOf: 'r' }, 'r'],
    ["is the source of an earlier release's rollback", { command: 'rollback' }, 's'],
  ])('takes back the run that %s', (_, header, expected) => {
    expect(build([{ ...HEAD, ...header }]).rollbackOf).toBe(expected);
  });

  it.each([
    ['no damage if it was killed', [...START, intent(1), node('n2')], []],
    ['no damage if its end counts nothing', [...START, ...settled(1), end()], []],
    ['no damage for entries out of order', [...START, ...settled(2), ...settled(1), end(2, 6)], []],
    ['a line after its end', [HEAD, end(), node()], ['a line after the end of the run']],
    ['a second header', [HEAD, HEAD], ['the start of a second run']],
    ['a missing header', [node(), intent(1)], ['its first line is missing']],
    ['a missing node', [HEAD, intent(1)], ['no earlier line describes the node default/n1']],
    ['a doubled intent', [...START, intent(1), intent(1)], ['a second intent for entry 1']],
    ['an outcome without its intent', [...START, outcome(1)], ['no earlier line holds the intent of entry 1']],
    ['a missing first entry', [...START, intent(2)], ['entry 1 is missing']],
    ['missing entries', [...START, intent(1), intent(3), intent(6)], ['entry 2 is missing', 'entries 4 to 5 are missing']],
    ['a missing last entry', [...START, ...settled(1), end(2, 6)], ['entry 2 is missing']],
    ['a missing outcome', [...START, ...settled(1), intent(2), end(2, 6)], ['the outcome of entry 2 is missing']],
    ['a node without entries', [...START, ...settled(1), node('n2'), end()], ['every entry about default/n2 is missing']],
    ['a wrong count of lines', [...START, ...settled(1), end(1, 5)], ['it had 5 lines before its end, and has 4']],
  ])('reports %s', (_, lines, damage) => {
    expect(build(lines).damage).toEqual(damage);
  });
});
