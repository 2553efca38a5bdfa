/** Quotas belong to an account, which processes can share, and from which a process can move. */
import { TABLES } from '../../model/catalogue/index.js';
import { isEnforced } from '../../model/desired.js';
import { quotaClaims, setsQuotas, type QuotaClaim } from '../plan/accounts.js';
import { objection, type Guard, type Objection } from './guard.js';

/** Two processes in one account would overwrite each other for ever. */
export const oneValuePerAccount: Guard = {
  always: true,
  check(_writes, { desired, observed }) {
    const first = new Map<string, QuotaClaim>();
    return quotaClaims(desired, observed).flatMap((claim): Objection[] => {
      const { table, layer, process, account, quota, setting } = claim;
      const earlier = first.get(`${account} ${quota}`) ?? claim;
      first.set(`${account} ${quota}`, earlier);
      if (earlier.setting.value === setting.value) return [];
      const [one, other] = [earlier.setting.config.name, setting.config.name];
      const message =
        `${earlier.process} and ${process} share the account ${account}, but ${one} asks for ` +
        `${quota} ${earlier.setting.value} and ${other} for ${setting.value}; make them agree, or use separate accounts`;
      return [{ table, layer, reason: 'Conflict', message, sources: [...new Set([one, other])] }];
    });
  },
};

/** A process keeps its account while quotas that were read from it are enforced or written. */
export const settledAccount: Guard = {
  needs(write) {
    const from = TABLES[write.table].accountFrom;
    return from && from.table !== write.table && setsQuotas(write) ? [{ ...from, layer: write.layer }] : [];
  },
  check(writes, { desired, observed }) {
    const enforced = quotaClaims(desired, observed).filter(({ setting }) => isEnforced(setting));
    return [...enforced, ...writes.filter(setsQuotas)].flatMap(({ table }) => {
      const from = TABLES[table].accountFrom;
      const renaming =
        from && writes.find((write) => write.table === from.table && from.field in write.values);
      if (!renaming) return [];
      const message = `${table}: its account changes, and its quotas were read from the old one; apply ${from.field} first, and declare the quotas after the restart`;
      return [objection(renaming, 'Unsafe', message)];
    });
  },
};
