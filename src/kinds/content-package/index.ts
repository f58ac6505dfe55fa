import type { Kind } from '../kind.js';
import { attach, checkTogether } from './attach.js';
import { forgetContents, ROLE } from './contents.js';
import { tags } from './dependencies.js';
import { describe, observe } from './observe.js';
import { listPackages, type PackageRecord, readPackage } from './packages.js';
import { preflight } from './preflight.js';
import { revise } from './revise.js';
import { type Spec, schema } from './schema.js';
import { create, remove, update } from './writes.js';

export const contentPackage: Kind<Spec, PackageRecord> = {
  name: 'ContentPackage',
  schema,
  files: { field: 'source', comparedAs: 'items', attach, download: describe, revise },
  multiStep: { rewritesRecord: true },
  manifest: { checkTogether },
  dependencies: { tags },
  comparison: { fetch: observe },

  preflight: async (vra, change) => (change.action === 'delete' ? [] : preflight(vra, change)),

  api: {
    role: ROLE,
    list: listPackages,

    read(vra, id, purpose) {
      if (purpose === 'write') forgetContents(vra);
      return readPackage(vra, id);
    },

    create,
    update,
    remove,
  },
};
