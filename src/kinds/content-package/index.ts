import type { Kind } from '../kind.js';
import { observe } from './compare/observe.js';
import { describe, revise } from './compare/pull.js';
import { forgetContents, listPackages, type PackageRecord, packagePath, ROLE, readPackage } from './live/listings.js';
import { liveTexts } from './live/texts.js';
import { type Spec, schema } from './schema.js';
import { tags } from './source/dependencies.js';
import { MENTIONED_KINDS } from './source/mentions.js';
import { attach, checkTogether } from './source/read.js';
import { keep } from './write/keep.js';
import { takesAway } from './write/losses.js';
import { preflight } from './write/preflight.js';
import { create, update } from './write/steps.js';

/**
 * source/ reads the files and live/ the appliance, compare/ tells them apart, and write/ imports what differs.
 * format/ is what all of them know about content. transfer.ts serves `vraform content`.
 */
export const contentPackage: Kind<Spec, PackageRecord> = {
  name: 'ContentPackage',
  schema,
  files: { field: 'source', comparedAs: 'items', importTo: 'content', attach, revise, keep },
  takesAway,
  // No call updates a package record, so an update deletes it and creates it again.
  midway: () => [{ during: 'update', spec: undefined }],
  manifest: { checkTogether, describe },
  dependencies: { tags, mayUse: MENTIONED_KINDS, liveTexts },
  comparison: { observe },

  preflight: async (vra, change) => (change.action === 'delete' ? [] : preflight(vra, change)),

  api: {
    role: ROLE,
    perTenant: true,
    list: listPackages,
    read(vra, id, purpose) {
      if (purpose === 'write') forgetContents(vra);
      return readPackage(vra, id);
    },
    create,
    update,
    remove: (vra, { id }) => vra.delete(packagePath(id)).then(() => ({})),
  },
};
