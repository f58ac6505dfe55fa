import { randomUUID } from 'node:crypto';
import type { Appliance } from '../appliance.js';
import { ApiError, invalid } from '../http/errors.js';
import { type Fields, required, textOf, textsOf } from '../http/input.js';
import { page } from '../http/paging.js';
import { type Call, created, NO_CONTENT, ok, type Reply, type Routes } from '../http/router.js';
import { ownTenant } from '../identity/access.js';
import { productVersion } from '../identity/login.js';
import type { Tenant } from '../identity/tenant.js';
import { stamp } from '../stamps.js';
import { presentItem, presentOutcomes } from './content-routes.js';
import { exportZip, secureValueFormat } from './export.js';
import { importItems, type Outcome } from './import.js';
import type { ContentItem, Package } from './item.js';
import { readUpload } from './upload.js';

/** There is no PUT: no client has been seen to update a package. */
export function packageRoutes(appliance: Appliance): Routes {
  const { asGuide } = appliance;

  function named(call: Call): { tenant: Tenant; found: Package } {
    const tenant = ownTenant(appliance, call);
    const found = tenant.packages.get(call.param('id'));
    checkIntact(tenant, found);
    return { tenant, found };
  }

  function exported(call: Call): ContentItem[] {
    const { tenant, found } = named(call);
    if (found.contents.length === 0) throw invalid(`The package ${found.name} has no content to export.`);
    return tenant.contents.closure(found.contents);
  }

  async function importUpload(call: Call, dryRun: boolean): Promise<Reply> {
    const { resolutionMode = 'OVERWRITE' } = call.query;
    if (!['SKIP', 'OVERWRITE'].includes(resolutionMode))
      throw invalid(`There is no resolution mode ${resolutionMode}.`);
    const { items } = await readUpload(call);
    const options = { asGuide, dryRun, skipExisting: resolutionMode === 'SKIP' };
    return ok(presentOutcomes(importItems(ownTenant(appliance, call), items, options), asGuide));
  }

  return {
    'GET /': (call) => {
      const tenant = ownTenant(appliance, call);
      for (const each of tenant.packages.all()) checkIntact(tenant, each);
      return page(call, tenant.packages.all(), { present });
    },
    // The media type tells an import from the creation of a record. An import creates no record.
    'POST /': (call) => {
      if (/^multipart/i.test(call.headers['content-type'] ?? '')) return importUpload(call, false);
      const tenant = ownTenant(appliance, call);
      return created(call, tenant.packages.put(readPackage(tenant, call.body)).id);
    },
    'POST /validate': (call) => importUpload(call, true),
    'GET /:id': (call) => {
      const { tenant, found } = named(call);
      if (!/application\/(zip|octet-stream)/i.test(call.headers.accept ?? '')) return ok(present(found));
      const header = { name: found.name, productVersion: productVersion(appliance) };
      const body = exportZip(header, exported(call), tenant.contents, secureValueFormat(call.query));
      return { status: 200, headers: { 'content-type': 'application/zip' }, body };
    },
    'GET /:id/validate': (call) => ok(presentOutcomes(exported(call).map(exportable), asGuide)),
    'GET /:id/contents': (call) => {
      const { tenant, found } = named(call);
      const items = found.contents.map((id) => tenant.contents.get(id));
      return page(call, items, { present: presentItem });
    },
    'DELETE /:id': (call) => {
      ownTenant(appliance, call).packages.remove(call.param('id'));
      return NO_CONTENT;
    },
  };
}

function readPackage(tenant: Tenant, body: Fields): Package {
  const { name } = required(body, 'name');
  if (tenant.packages.all().some((other) => other.name === name))
    throw invalid(`A package named ${name} exists already.`);
  const contents = [...new Set(textsOf(body.contents))];
  const unknown = contents.find((id) => !tenant.contents.find(id));
  if (unknown !== undefined) throw invalid(`There is no content with the id ${unknown}.`);
  return { ...stamp(), id: randomUUID(), name, description: textOf(body.description), contents, tenantId: tenant.id };
}

/** The error names the content and not the package, so it does not say what to delete. */
function checkIntact(tenant: Tenant, { contents }: Package): void {
  const gone = contents.find((id) => !tenant.contents.find(id));
  if (gone) throw new ApiError(400, { code: 85552, message: `The content with the id ${gone} no longer exists.` });
}

function exportable(item: ContentItem): Outcome {
  return { item: { ...item, declared: [] }, name: item.name, status: 'SUCCESS', messages: [] };
}

function present(found: Package): Fields {
  return { '@type': 'Package', ...found, subTenantId: null };
}
