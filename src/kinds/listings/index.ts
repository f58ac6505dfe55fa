import { compareText } from '../../core/json.js';
import { pluralName } from '../../core/text.js';
import { actionListing } from '../entitlement/actions.js';
import { kinds } from '../index.js';
import type { Kind } from '../kind.js';
import { catalogListings } from './catalog.js';
import { contentListings } from './content.js';
import { eventListings } from './events.js';
import { identityListings } from './identity.js';
import { inventoryListings } from './inventory.js';
import type { Listing } from './listing.js';

function listingOf({ name, api, columns }: Kind): Listing {
  return {
    name: pluralName(name),
    description: `Live ${name} objects.`,
    role: api.role,
    accepts: ['filter'],
    isOfAKind: true,
    async rows(vra, { filter }) {
      const lives = (await api.list(vra, filter)).filter((live) => !live.foreign);
      lives.sort((a, b) => compareText(a.name, b.name));
      return Promise.all(
        lives.map(async ({ name, spec, raw, id }) => ({ name, ...(await columns?.(spec, raw, vra)), id })),
      );
    },
  };
}

export const listings: readonly Listing[] = [
  ...kinds.filter((kind) => kind.columns).map(listingOf),
  ...inventoryListings,
  ...contentListings,
  ...eventListings,
  ...identityListings,
  ...catalogListings,
  actionListing,
];
