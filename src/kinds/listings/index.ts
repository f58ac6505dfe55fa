import { catalogListings } from './catalog.js';
import { contentListings } from './content.js';
import { identityListings } from './identity.js';
import { infrastructureListings } from './infrastructure.js';
import { inventoryListings } from './inventory.js';
import type { Listing } from './listing.js';

export const listings: readonly Listing[] = [
  ...infrastructureListings,
  ...inventoryListings,
  ...contentListings,
  ...identityListings,
  ...catalogListings,
];
