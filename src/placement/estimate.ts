import type { Machine } from './demand.js';
import { middleOf, sum } from './span.js';
import type { Site, Stock } from './supply.js';
import { UNREAD } from './teams.js';

const UNLIMITED = Number.POSITIVE_INFINITY;

/**
 * About how many more such machines the reservations take. It goes by the best guess of what is in use, and no verdict
 * rests on it. Undefined when a size or a limit is not known.
 */
export function estimateRoom(machine: Machine, sites: readonly Site[]): number | undefined {
  const { memoryMB, storageGB, adapters, open } = machine;
  if (sites.length > 0 && Object.keys(open).length > 0) return undefined;
  const onSite = ({ memoryMB: memory, datastores, quota }: Site): number => {
    if (datastores.length === 0) return Number.NaN;
    const onPaths = datastores.map((path) => (path.enabled ? timesInto(path, storageGB.most) : 0));
    const byQuota = quota ? quota.total - (middleOf(quota.used) ?? quota.used.least) : UNLIMITED;
    return Math.min(timesInto(memory, memoryMB.most), sum(onPaths), byQuota);
  };
  const pools = [...new Set(sites.flatMap((site) => site.pools))].filter((pool) => pool !== UNREAD);
  const byAddresses = pools.map(({ addresses, knownAs }) => {
    // An adapter without a profile has no choice either, if all the paths share one profile.
    const isOnlyChoice = pools.length === 1 && !sites.some((site) => site.hasPathWithoutProfile);
    const needed = adapters.filter(
      ({ isStatic, profile }) => isStatic && (profile ? knownAs.includes(profile) : isOnlyChoice),
    );
    return addresses ? timesInto(addresses, needed.length) : UNLIMITED;
  });
  const room = Math.min(sum(sites.map(onSite)), ...byAddresses);
  return Number.isFinite(room) ? Math.max(0, room) : undefined;
}

/** NaN when the use is not known. */
function timesInto({ total, used }: Stock, each: number): number {
  return each === 0 ? UNLIMITED : Math.max(0, Math.floor((total - (middleOf(used) ?? Number.NaN)) / each));
}
