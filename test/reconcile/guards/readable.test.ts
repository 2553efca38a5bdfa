import { expect, it } from 'vitest';
import { guardNeeds, objectionsTo } from '../../../src/reconcile/guards/guards.js';
import { FakeNode, nodeNamed, writeOf } from '../../support/fake-node.js';

const C = 'active collections';
const BRIEF = {
  widths: { name: 4, 'storage.location': 3 },
  unreadFields: { 'storage.end': 'no times', state: 'cut' },
};

// prettier-ignore
it.each([
  ['passes what fits', [], [`add ${C} ABC storage.location=XY state=enabled`], []],
  ['refuses a name that fills its column', ['LONGER'], [`add ${C} ABCD`], ['keep it to 3 characters']],
  ['refuses a name that may be cut', [], [`add ${C} ABCDE`], ['hides the whole table']],
  ['takes a name that fills its column for no proof', ['ABCD'], [`add ${C} ABCDE`], ['hides the whole table']],
  ['takes a change to the short row for no deletion', ['LONGER', 'ABCD'], [`delete ${C} LONGER`, `set ${C} ABCD state=>enabled`], ['delete that row too']],
  ['keeps it when other rows go too', ['LONGER', 'ABCD', 'B'], [`delete ${C} LONGER`, `delete ${C} B`], ['delete that row too']],
  ['lets a short row go, and a long one change', ['LONGER', 'ABCD', 'B'], [`delete ${C} B`, `set ${C} LONGER state=>enabled`], []],
  ['passes a long name where the screen is seen to cut none', ['LONGER'], [`add ${C} ABCDE`], []],
  ['keeps the row that shows it', ['LONGER', 'ABCD'], [`delete ${C} LONGER`], ['delete that row too']],
  ['lets both rows go', ['LONGER', 'ABCD'], [`delete ${C} LONGER`, `delete ${C} ABCD`], []],
  ['lets one of two long names go', ['LONGER', 'LONGEST', 'ABCD'], [`delete ${C} LONGER`], []],
  ['refuses a value that fills its column', [], [`add ${C} B storage.location=XYZ`], ['storage.location fills its column']],
  ['refuses a field that no row shows', [], [`add ${C} B storage.end=never`], ['storage.end is unread in every row (no times)']],
])('the guard of what screens show %s', (_, keys, lines, messages) => {
  const scene = new FakeNode([`${C} A state=enabled`, ...keys.map((key) => `${C} ${key}`)]).scene();
  const writes = lines.map(writeOf);
  scene.observed.set(writes[0], { ...scene.observed.get(writes[0]), ...BRIEF });
  expect(objectionsTo(writes, scene).map(({ message }) => message)).toEqual(messages.map((each) => expect.stringContaining(each)));
});

it.each([
  ['would pass as in force at once', 500_000, 501_024, 1],
  ['is large enough to show', 500_000, 510_000, 0],
  ['puts back what the process started from', 900_000, 501_024, 0],
  ['is just what runs', 501_024, 500_000, 0],
])('is wary of a byte limit that %s', (_, from, to, objections) => {
  const scene = new FakeNode(['active qti bytlm=500000', `stored qti bytlm=${from}`]).scene();
  expect(objectionsTo([writeOf(`set stored qti bytlm=${from}>${to}`)], scene)).toHaveLength(objections);
});

it.each([
  ['fills the column of a screen that was not read', 'ssh', 'add stored traps ABCDEFGHIJK', [], 1],
  ['is there already', 'ssh', 'set stored traps ABCDEFGHIJK min=1>0', ['stored traps ABCDEFGHIJK min=1'], 0],
  ['fits it', 'ssh', 'add stored traps ABCDEFGHIJ', [], 0],
  ['will be read over RPC', 'rpc', 'add stored traps ABCDEFGHIJK', [], 0],
  ['will be on a screen that has no columns', 'ssh', 'add stored traps ABCDEFGHIJK', ['active traps'], 0],
])('looks ahead to the restart for a stored name that %s', (_, activeVia, line, rows, objections) => {
  const scene = new FakeNode(['stored traps', ...rows]).scene({ node: nodeNamed('n1', { activeVia }) });
  expect(objectionsTo([writeOf(line)], scene)).toHaveLength(objections);
});

it('reads the running byte limit before it stores one', () => {
  expect(guardNeeds([writeOf('set stored qti bytlm=1>2')])).toEqual([{ table: 'qti', layer: 'active' }]);
});
