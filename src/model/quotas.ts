/** A process does not run with exactly the quotas that its account holds. */
import { TABLES } from './catalogue/index.js';
import { fieldOf, type TableName } from './table.js';

const PAGELETS_PER_PAGE = 16;
const ENQLM = { largestStored: 32_767, unlimited: 16_776_959 };
/** The guide's screens show 2,368 and 2,816 bytes: whole blocks of pool, and under a hundredth of the quota. */
const CHARGES = { block: 64, most: 3072, share: 0.01 };

/** Whether a process that starts with `stored` can show `running`. Anything else waits for a restart. */
export function startsAs(table: TableName, field: string, stored?: string, running?: string): boolean {
  if (stored === running) return true;
  const [given, shown] = [Number(stored), Number(running)];
  switch (fieldOf(TABLES[table], field)?.adjusted) {
    case 'toPages':
      return shown === Math.ceil(given / PAGELETS_PER_PAGE) * PAGELETS_PER_PAGE;
    case 'toUnlimited':
      return given === ENQLM.largestStored && shown === ENQLM.unlimited;
    case 'lessCharges': {
      const charged = given - shown;
      const most = Math.min(CHARGES.most, given * CHARGES.share);
      return charged > 0 && charged <= most && charged % CHARGES.block === 0;
    }
    case undefined:
      return false;
  }
}
