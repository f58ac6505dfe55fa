import type { Static } from '@sinclair/typebox';
import { groupBy } from './json.js';
import { amount, flag, list, optional, shape, text } from './output-schema.js';
import { origin } from './plan.js';
import { choice } from './schema.js';
import { snapshotNote } from './snapshot-note.js';

const status = choice(['fits', 'none', 'unknown']);
export type PlacementStatus = Static<typeof status>;

const verdictFields = {
  status,
  /** Why it is not `fits`, as a clause: "no enabled reservation has the policy gold". */
  cause: optional(text),
  /** For `none`, what to change in each reservation, nearest miss first. For `unknown`, all that is in doubt. */
  reasons: list(text),
  machines: list(
    shape({
      component: text,
      /** The fewest machines that a request can ask for. */
      count: amount,
      /** Those that no rule excludes, in the order in which vRA would try them. */
      reservations: list(text),
      /** About how many more such machines fit, if nothing else is deployed. Absent when no limit is known. */
      estimatedRoom: optional(amount),
    }),
  ),
};
const verdict = shape(verdictFields);
export type Verdict = Static<typeof verdict>;

const item = shape({ businessGroup: text, catalogItem: text, ...verdictFields });
export type PlacementItem = Static<typeof item>;

/** `used` comes from rounded figures, and is absent when the appliance does not show it. */
const gauge = shape({ used: optional(amount), total: amount });
export type Gauge = Static<typeof gauge>;

export const placementSchema = shape(
  {
    ...origin,
    snapshot: optional(snapshotNote),
    checkedAt: text,
    summary: shape({ fits: amount, none: amount, unknown: amount }),
    items: list(item),
    reservations: list(shape({ name: text, businessGroup: text, enabled: flag, memoryMB: gauge, storageGB: gauge })),
    networkProfiles: list(shape({ name: text, addresses: gauge })),
  },
  'What `placement --format json` prints.',
);
export type PlacementReport = Static<typeof placementSchema>;

/** Business groups that have no place for the same items, for the same cause. */
export interface Stranded {
  readonly businessGroups: readonly string[];
  readonly catalogItems: readonly string[];
  readonly cause: string;
}

/** One change can strand hundreds of pairs. Grouped like this, they take a sentence or a few. */
export function groupPairs(
  pairs: readonly { businessGroup: string; catalogItem: string; cause: string }[],
): Stranded[] {
  const perGroup = [...groupBy(pairs, ({ businessGroup, cause }) => JSON.stringify([businessGroup, cause])).values()];
  const alike = groupBy(perGroup, (some) => JSON.stringify(some.map(({ catalogItem, cause }) => [catalogItem, cause])));
  return [...alike.values()].map((groups) => ({
    businessGroups: groups.map(([first]) => first?.businessGroup ?? ''),
    catalogItems: groups[0]?.map(({ catalogItem }) => catalogItem) ?? [],
    cause: groups[0]?.[0]?.cause ?? '',
  }));
}
