import { someOf } from '../../core/text.js';
import { tenantPath } from '../../kinds/identity/principals.js';
import type { VraClient } from '../../vra/client.js';
import { RequestError } from '../../vra/errors.js';
import type { ListingTrait } from '../../vra/pages/pass.js';
import type { Checkup } from './checkup.js';

/** A hint makes it a warning. Without one, vraform makes up for the difference in full. */
const TRAITS: Readonly<Record<ListingTrait, { readonly what: string; readonly hint?: string }>> = {
  'refuses-order': { what: 'sorted by another key, since the usual one is refused' },
  unsorted: { what: 'cannot be sorted, so asked for in one page' },
  'ignores-page': { what: '`page` is ignored, so asked for in one page' },
  'caps-pages': { what: 'fewer rows to a page than asked for' },
  changing: { what: 'changed while being read' },
  'times-out': {
    what: 'timed out, so asked for in smaller pages',
    hint: 'A longer --request-timeout or a lower --parallelism saves the lost time.',
  },
};

/** How the lists that this run has read differ from the vendor's description. */
export async function checkListings(vra: VraClient): Promise<Checkup[]> {
  await Promise.all(['principals', 'groups'].map((list) => probePaging(vra, `${tenantPath(vra.tenant)}/${list}`)));
  const found = Object.entries(TRAITS).flatMap(([trait, { what, hint }]): Checkup[] => {
    const paths = [...(vra.listingTraits.get(trait as ListingTrait) ?? [])];
    const names = [...new Set(paths.map((path) => path.slice(path.lastIndexOf('/') + 1)))].sort();
    const detail = `${what}: ${someOf(names, 5)}`;
    return names.length > 0 ? [{ check: 'listings', status: hint ? 'warning' : 'ok', detail, hint }] : [];
  });
  return found.length > 0 ? found : [{ check: 'listings', status: 'ok', detail: 'sorted and paged as documented' }];
}

/** A directory can be huge, so two small pages stand in for listing it. */
async function probePaging(vra: VraClient, path: string): Promise<void> {
  const rowAt = async (page: number): Promise<string | undefined> =>
    JSON.stringify((await vra.get<{ content?: unknown[] }>(path, { page, limit: 2 })).content?.[0]);
  try {
    const [first, second] = await Promise.all([rowAt(1), rowAt(2)]);
    if (first !== undefined && first === second) vra.noteListing('ignores-page', path);
  } catch (error) {
    // Whether this user may read the directory is for the check of the kind that needs it.
    if (!(error instanceof RequestError)) throw error;
  }
}
