/** A written value can clash with one that the node has and no config declares, or with the node's own range. */
import { TABLES } from '../../model/catalogue/index.js';
import { breachesOf } from '../../model/row-rules.js';
import { settingLabel } from '../../model/rows.js';
import { fieldOf } from '../../model/table.js';
import { numberOf } from '../../model/values.js';
import { targetKey } from '../observe.js';
import { accountOf } from '../plan/accounts.js';
import { hintFor } from '../plan/diff.js';
import { objection, type Guard } from './guard.js';

export const withinBounds: Guard = {
  check(writes, { observed }) {
    // Quotas are held by an account, whichever process they are written through.
    const holders = writes.map(
      (write) => accountOf(write, write, observed) ?? `${targetKey(write)} ${write.key}`,
    );
    return writes.flatMap((write, index) => {
      const together = writes.filter((_, other) => holders[other] === holders[index]);
      const current = observed.row(write, write)?.values ?? {};
      const result = together.reduce((values, each) => ({ ...values, ...each.values }), current);
      return breachesOf(write.table, result)
        .filter(({ fields }) => fields.some((field) => field in write.values))
        .map(
          ({ message }) =>
            `${settingLabel(write.table, write.key)}: with the node's present values, ${message}; declare both`,
        )
        .map((message) => objection(write, 'Unsafe', message));
    });
  },
};

export const withinNodeRange: Guard = {
  check: (writes, { observed }) =>
    writes.flatMap((write) =>
      Object.entries(write.values).flatMap(([name, value]) => {
        const { min = -Infinity, max = Infinity } = hintFor(observed, write.table, name) ?? {};
        const field = fieldOf(TABLES[write.table], name);
        const number = field ? numberOf(field.type, value) : NaN;
        const message = `${settingLabel(write.table, write.key, name)}: this node takes only ${min} to ${max}, not ${value}`;
        return number < min || number > max ? [objection(write, 'Unsafe', message)] : [];
      }),
    ),
};
