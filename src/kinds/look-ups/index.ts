// What a plan may ask about things that no live object uses yet, such as the datastores of an empty cluster.
// The reads of a kind's own live objects need no entry here.
import { releaseOf } from '../../vra/about.js';
import { fieldsOfType } from '../approval-policy/conditions.js';
import { listPolicyTypes } from '../approval-policy/policy-types.js';
import { liveImage } from '../catalog/icon.js';
import { readExport, readOwnFile } from '../content-package/live/items.js';
import { isBuiltIn, isForeign, listContents, listRecords } from '../content-package/live/listings.js';
import { findBlueprint, listBlueprints } from '../custom-form/api.js';
import { listings } from '../listings/index.js';
import type { Asking } from './asking.js';
import { askAboutDeployments, askAboutRequests } from './deployments.js';
import { askAboutOtherTenants, askAboutPrincipals } from './identity.js';
import { askAboutReservations } from './reservations.js';

/** Each calls what a plan would call, so that the questions are the same. */
export const LOOK_UPS: readonly ((asking: Asking) => Promise<unknown>)[] = [
  ({ vra }) => releaseOf(vra),
  askAboutListings,
  askAboutPrincipals,
  askAboutOtherTenants,
  askAboutReservations,
  askAboutContent,
  ({ vra, each }) => each(listPolicyTypes(vra), ({ id }) => fieldsOfType(vra, id)),
  ({ vra, each }) => each(listBlueprints(vra), ({ id }) => findBlueprint(vra, id)),
  askAboutIcons,
  askAboutRequests,
  askAboutDeployments,
];

/** What `vraform get` shows. Those are also the names that manifests may use. */
function askAboutListings({ vra, each }: Asking): Promise<unknown> {
  const rowsOf = (name: string, options = {}) =>
    listings.find((listing) => listing.name === name)?.rows(vra, options) ?? [];
  return Promise.all([
    each(
      listings.filter(({ isOfAKind }) => !isOfAKind),
      ({ name }) => rowsOf(name),
    ),
    each(rowsOf('resource-types'), ({ id }) => rowsOf('resources', { type: id })),
  ]);
}

async function askAboutContent({ vra, each }: Asking): Promise<void> {
  const rows = [...(await listContents(vra)).byKey.values()].filter((row) => !isBuiltIn(row));
  // Every item is asked for, even where the route is missing, since any of them may be the first that a plan reads.
  const files = await each(rows, (row) => readOwnFile(vra, row));
  if (files.length === rows.length) return;
  const records = (await listRecords(vra)).filter((record) => !isForeign(vra, record));
  await each(records, (record) => readExport(vra, record));
}

/** A plan reads an icon only once a manifest has one. */
async function askAboutIcons({ vra, each, livesOf }: Asking): Promise<void> {
  const lives = [...(await livesOf('Service')), ...(await livesOf('CatalogItem'))];
  await each(lives, ({ raw }) => liveImage(vra, raw as { iconId?: string | null }));
}
