/** What a write says of the past goes into the journal, and a rollback restores it. So it must be the read's. */
import { rowLabel, settingLabel } from '../../model/rows.js';
import type { Observed } from '../observe.js';
import { accountOf } from '../plan/accounts.js';
import { seenBy } from '../plan/writes.js';
import type { Write } from '../port.js';
import { objection, type Guard } from './guard.js';

export const asRead: Guard = {
  check: (writes, { observed }) =>
    writes.flatMap((write) => {
      const label = `${write.layer} ${settingLabel(write.table, rowLabel(write.table, write))}`;
      return misstatements(write, observed).map((how) =>
        objection(
          write,
          'Stale',
          `${label}: the plan does not match the node, for ${how}; make the plan again`,
        ),
      );
    }),
};

function misstatements(write: Write, observed: Observed): string[] {
  const { action, before, values, account } = write;
  if (observed.rows(write) === undefined) return ['the table was not read'];
  const row = observed.row(write, write);
  if (action === 'add' ? row : !row) return [row ? 'the row exists' : 'there is no such row'];
  const actual = row ? seenBy(write, row) : {};
  const fields = new Set(Object.keys({ ...before, ...(action === 'delete' ? actual : values) }));
  const wrong = [...fields].filter((field) => before[field] !== actual[field]);
  const moved = account !== undefined && account !== accountOf(write, write, observed);
  return [
    ...wrong.map((field) => `${field} is ${actual[field] ?? 'unread'} and not ${before[field] ?? 'unread'}`),
    ...(moved ? [`its quotas are no longer those of the account ${account}`] : []),
  ];
}
