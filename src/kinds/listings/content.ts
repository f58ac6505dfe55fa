import { VraformError } from '../../core/errors.js';
import { nearestHint, quote } from '../../core/text.js';
import type { VraClient } from '../../vra/client.js';
import { contentType } from '../content-package/format/item.js';
import {
  CONTENT_TYPES,
  CONTENTS,
  type ContentRow,
  type ContentTypeRow,
  isBuiltIn,
  isForeign,
  keyOf,
  listPackages,
  ROLE,
  typeSpellings,
} from '../content-package/live/listings.js';
import type { Listing } from './listing.js';

export const contentListings: readonly Listing[] = [
  {
    name: 'packages',
    description: 'Content packages and their members.',
    role: ROLE,
    accepts: ['filter'],
    rows: async (vra, { filter }) =>
      (await listPackages(vra, filter))
        .filter(({ foreign }) => !foreign)
        .map(({ name, spec, id }) => ({
          name,
          description: spec.description ?? null,
          contents: spec.contents?.toSorted() ?? [],
          id,
        })),
  },
  {
    name: 'content',
    description: 'Blueprints and other content, with the keys that `contents` takes.',
    role: ROLE,
    accepts: ['filter', 'type'],
    async rows(vra, { filter, type }) {
      const wanted = type === undefined ? undefined : await knownType(vra, type);
      return (await vra.list<ContentRow>(CONTENTS, { query: { $filter: filter } }))
        .filter((row) => !isForeign(vra, row) && (!wanted || contentType(row.contentTypeId) === wanted))
        .map((row) => ({
          name: row.name ?? row.contentId,
          content: keyOf(row),
          builtIn: isBuiltIn(row),
          lastUpdated: row.lastUpdated ?? null,
          id: row.id,
        }));
    },
  },
  {
    name: 'content-types',
    description: 'The types of content, which are also the folder names in a source.',
    role: ROLE,
    accepts: ['filter'],
    rows: async (vra, { filter }) =>
      (await vra.list<ContentTypeRow>(CONTENT_TYPES, { query: { $filter: filter }, orderBy: ['id', ''] })).map(
        ({ id, description }) => ({
          name: contentType(id),
          // Some providers give a message key in braces in place of text.
          description: description && !/^\{.*\}$/.test(description) ? description : null,
          id,
        }),
      ),
  },
];

async function knownType(vra: VraClient, spelling: string): Promise<string> {
  const types = await typeSpellings(vra);
  if (types.has(contentType(spelling))) return contentType(spelling);
  throw new VraformError('usage', `There is no content type ${quote(spelling)}.`, {
    hint: nearestHint(spelling, types.keys()),
  });
}
