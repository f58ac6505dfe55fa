import type { Appliance } from '../appliance.js';
import { notFound } from '../http/errors.js';
import type { Fields } from '../http/input.js';
import { page } from '../http/paging.js';
import { type Call, ok, type Routes } from '../http/router.js';
import { ownTenant } from '../identity/access.js';
import { contentTypes } from './content-types.js';
import { exportItem, secureValueFormat } from './export.js';
import { importItems, type Outcome, worstOf } from './import.js';
import { type ContentItem, locatorOf } from './item.js';
import { readItem } from './upload.js';

export function contentRoutes(appliance: Appliance): Routes {
  const { asGuide } = appliance;
  const named = (call: Call): ContentItem => ownTenant(appliance, call).contents.get(call.param('id'));

  const singleItemRoutes: Routes = {
    'GET /contents/:id/data': (call) => ({
      status: 200,
      headers: { 'content-type': 'text/yaml;charset=UTF-8' },
      body: exportItem(named(call), ownTenant(appliance, call).contents, secureValueFormat(call.query)),
    }),
    'POST /contents/:type/:name/data': (call) => {
      const item = readItem(call.param('type'), call.param('name'), call.bytes);
      return ok(presentOutcomes(importItems(ownTenant(appliance, call), [item], { asGuide }), asGuide));
    },
  };

  return {
    'GET /provider/contenttypes': (call) => page(call, contentTypes(asGuide)),
    'GET /contents': (call) => page(call, ownTenant(appliance, call).contents.all(), { present: presentItem }),
    'GET /contents/:id': (call) => ok(presentItem(named(call))),
    ...(asGuide ? {} : singleItemRoutes),
  };
}

export function presentItem({ document: _, ...item }: ContentItem): Fields {
  return { '@type': 'Content', ...item, mimeType: null, subtenantId: null };
}

/** Sent with status 200 whatever the outcome. */
export function presentOutcomes(outcomes: readonly Outcome[], asGuide: boolean): Fields {
  const prefix = asGuide ? 'contentImport' : 'operation';
  return {
    [`${prefix}Status`]: worstOf(outcomes),
    [`${prefix}Results`]: outcomes.map(({ item, name, status, messages }) => ({
      contentId: item.contentId,
      contentName: name,
      contentTypeId: item.contentTypeId,
      [`${prefix}Status`]: status,
      messages: status === 'WARNING' ? messages : null,
      [`${prefix}Errors`]:
        status === 'FAILED' ? messages.map((errorMessage) => ({ errorCode: 10101, errorMessage })) : null,
    })),
  };
}

/** The service that owns property groups. It only has to say whether one exists. */
export function propertyGroupRoutes(appliance: Appliance): Routes {
  return {
    'GET /:id': (call) => {
      const contentId = call.param('id');
      const group = ownTenant(appliance, call).contents.at(locatorOf({ contentTypeId: 'property-group', contentId }));
      if (!group) throw notFound('property group', contentId);
      return ok({ ...group.document, tenantId: group.tenantId });
    },
  };
}
