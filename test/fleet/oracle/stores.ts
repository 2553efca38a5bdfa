/** Which values the members of a cluster have in common. */
import type { Member } from '../scenario.js';
import { isQuota, layerOf } from '../settings.js';
import type { Sent } from '../world.js';

function storeOf(path: string) {
  if (path.includes('/errorFilters/')) return 'filters';
  if (layerOf(path) === 'active') return undefined;
  if (isQuota(path)) return 'accounts';
  return path.includes('/system/') ? 'acmsgen' : 'config';
}

export function share(one: Member, other: Member, path: string) {
  return (
    one.name !== other.name &&
    one.cluster?.name === other.cluster?.name &&
    [one, other].every(({ cluster }) => cluster?.shares.includes(storeOf(path)))
  );
}

export const isShared = ({ node, changes }: Sent, members: readonly Member[]) =>
  changes.some(({ path }) =>
    members.some((other) =>
      share(
        members.find(({ name }) => name === node),
        other,
        path,
      ),
    ),
  );
