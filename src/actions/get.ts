import { VraformError } from '../core/errors.js';
import type { JsonObject } from '../core/json.js';
import type { SnapshotNote } from '../core/snapshot-note.js';
import { nearestHint, quote } from '../core/text.js';
import { listings } from '../kinds/listings/index.js';
import type { Listing, ListingOptions } from '../kinds/listings/listing.js';
import { explainFailure, hasStatus } from '../vra/errors.js';
import type { RunOptions } from './options.js';
import { interruptible, withAppliance } from './run/appliance.js';
import { snapshotNoteOf } from './run/snapshot-file.js';

const FLAGS: Readonly<Record<keyof ListingOptions, string>> = {
  filter: '--filter',
  type: '--type',
  computeResource: '--compute-resource',
  businessGroup: '--business-group',
};

/** Scripts rely on these, although other listings now end in the same word. */
const SHORT_NAMES = new Map([
  ['policy', 'reservation-policies'],
  ['group', 'business-groups'],
]);

export interface Listed {
  readonly snapshot?: SnapshotNote;
  readonly items: JsonObject[];
}

export async function get(what: string, narrowing: ListingOptions, options: RunOptions): Promise<Listed> {
  const listing = findListing(what);
  for (const [option, flag] of Object.entries(FLAGS) as [keyof ListingOptions, string][]) {
    if (narrowing[option] === undefined || listing.accepts.includes(option)) continue;
    const accepted = listing.accepts.map((each) => FLAGS[each]).join(', ');
    const hint = accepted ? `It takes ${accepted}.` : 'Leave it out.';
    throw new VraformError('usage', `\`get ${listing.name}\` does not take ${flag}.`, { hint });
  }
  return withAppliance(options, async (vra) => ({
    snapshot: snapshotNoteOf(vra),
    items: await interruptible(listing.rows(vra, narrowing), options.signal).catch((error: unknown) => {
      if (narrowing.filter === undefined || !hasStatus(error, 400))
        throw explainFailure(error, `list ${listing.name}`, listing.role);
      const hint = `Check --filter. It is OData, such as "startswith(name,'web')", and cannot hold [ or ].`;
      throw new VraformError('usage', error.message, { hint });
    }),
  }));
}

/** `reservation-policies`, `ReservationPolicy` and `policies` all work. */
function findListing(what: string): Listing {
  const stem = (name: string): string =>
    name
      .toLowerCase()
      .replace(/-/g, '')
      .replace(/ies$/, 'y')
      .replace(/(?<=x)es$|s$/, '');
  const full = SHORT_NAMES.get(stem(what)) ?? what;
  const exact = listings.find(({ name }) => stem(name) === stem(full));
  const [byLastWord, rival] = listings.filter(({ name }) => stem(name.replace(/.*-/, '')) === stem(what));
  const listing = exact ?? (rival ? undefined : byLastWord);
  if (listing) return listing;
  const names = listings.map(({ name }) => name);
  const hint = `${nearestHint(what, names)} \`vraform get\` lists them all.`;
  throw new VraformError('usage', `There is nothing called ${quote(what)} to get.`, { hint });
}
