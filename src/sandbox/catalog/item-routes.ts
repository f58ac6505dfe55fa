import { randomUUID } from 'node:crypto';
import type { Appliance } from '../appliance.js';
import { BLUEPRINT, type ContentItem } from '../content/item.js';
import { ApiError, invalid } from '../http/errors.js';
import { type Fields, fieldsOf, optional, textOf } from '../http/input.js';
import { page } from '../http/paging.js';
import { type Call, created, ok, type Routes } from '../http/router.js';
import { ownTenant } from '../identity/access.js';
import { findPrincipal } from '../identity/principals.js';
import type { BusinessGroup, Tenant } from '../identity/tenant.js';
import { stableId } from '../stamps.js';
import { submit } from './lifecycle.js';
import { COMPOSITION, CONSUMER_API, DEPLOYMENT, type Order, type Organization } from './model.js';
import { provision } from './provisioning.js';
import { presentRequest } from './request-routes.js';
import { needsApproval, templateData } from './template.js';
import { entitledGroups } from './visibility.js';
import { invalidRequest, link, providerBinding, requestDataOf, searchableRef } from './wire.js';

const REQUEST_TYPE = 'com.vmware.vcac.catalog.domain.request.CatalogItemProvisioningRequest';
const SERVICE = { id: stableId('service'), label: 'Infrastructure' };

const catalogItemId = (item: ContentItem): string => stableId('catalog item', item.id);

/** There are no services or entitlements: every published blueprint is on offer to every business group. */
export function catalogItemRoutes(appliance: Appliance): Routes {
  function entitled(call: Call): ContentItem[] {
    if (entitledGroups(appliance, call).length === 0) return [];
    const items = ownTenant(appliance, call).contents.all();
    return items.filter((item) => item.contentTypeId === BLUEPRINT && item.document.status === 'PUBLISHED');
  }

  function named(call: Call): ContentItem {
    const item = entitled(call).find((each) => catalogItemId(each) === call.param('id'));
    if (item) return item;
    throw new ApiError(404, { code: 20116, message: `The catalog has no item with the id ${call.param('id')}.` });
  }

  function present(call: Call, item: ContentItem): Fields {
    const tenant = ownTenant(appliance, call);
    const requests = `/entitledCatalogItems/${catalogItemId(item)}/requests`;
    return {
      '@type': 'ConsumerEntitledCatalogItemView',
      entitledOrganizations: entitledGroups(appliance, call).map((group) => organizationOf(tenant, group)),
      catalogItemId: catalogItemId(item),
      name: item.name,
      description: item.description,
      isNoteworthy: false,
      dateCreated: item.createdDate,
      lastUpdatedDate: item.lastUpdated,
      links: [
        link(call, 'GET: Request Template', `${requests}/template`),
        link(call, 'POST: Submit Request', requests),
      ],
      iconId: 'composition.blueprint.png',
      catalogItemTypeRef: { id: `${COMPOSITION}.blueprint`, label: 'Composite Blueprint' },
      serviceRef: SERVICE,
      outputResourceTypeRef: { id: DEPLOYMENT, label: 'Deployment' },
    };
  }

  /** The older list, which wraps the item. */
  function presentEntitled(call: Call, item: ContentItem): Fields {
    const { entitledOrganizations, catalogItemId: id, links: _, ...view } = present(call, item);
    const { id: tenantRef, name: tenantLabel } = ownTenant(appliance, call);
    const catalogItem = {
      ...view,
      '@type': undefined,
      id,
      status: 'PUBLISHED',
      statusName: 'Published',
      organization: { tenantRef, tenantLabel, subtenantRef: null, subtenantLabel: null },
      providerBinding: providerBinding(`${tenantRef}!::!${item.contentId}`, 'Blueprint Service'),
    };
    return { '@type': 'ConsumerEntitledCatalogItem', catalogItem, entitledOrganizations };
  }

  /** For whom and in which group, from the body or else the query. Without either, the caller's first group. */
  function recipient(call: Call): Pick<Order, 'requestedFor' | 'organization'> {
    const tenant = ownTenant(appliance, call);
    const given = (key: string): string | undefined => textOf(call.body[key]) ?? call.query[key];
    const groupId = given('businessGroupId');
    if (groupId && !/^[\da-f-]{36}$/i.test(groupId)) throw invalid(`${groupId} is not a UUID.`);
    const group = entitledGroups(appliance, call).find(({ id }) => !groupId || id === groupId);
    if (!group) throw invalidRequest(`The item is not available to the business group ${groupId}.`);
    const user = findPrincipal(tenant, given('requestedFor') ?? call.session.user);
    if (!user || user.members) throw invalidRequest(`There is no user ${given('requestedFor')}.`);
    return { requestedFor: user.id, organization: organizationOf(tenant, group) };
  }

  return {
    'GET /entitledCatalogItemViews': (call) =>
      page(call, entitled(call), { present: (item) => present(call, item), searchable }),
    'GET /entitledCatalogItemViews/:id': (call) => ok(present(call, named(call))),
    'GET /entitledCatalogItems': (call) =>
      page(call, entitled(call), { present: (item) => presentEntitled(call, item), searchable }),
    'GET /entitledCatalogItems/:id': (call) => ok(presentEntitled(call, named(call))),
    'GET /entitledCatalogItems/:id/requests/template': (call) => {
      const { document } = named(call);
      const { requestedFor, organization } = recipient(call);
      return ok({
        type: REQUEST_TYPE,
        catalogItemId: call.param('id'),
        requestedFor,
        businessGroupId: organization.subtenantRef,
        description: null,
        reasons: null,
        data: templateData(document, appliance.asGuide),
      });
    },
    'POST /entitledCatalogItems/:id/requests': (call) => {
      const { document: blueprint, name, contentId } = named(call);
      if (call.body.type !== REQUEST_TYPE) throw invalidRequest(`The type of the request must be ${REQUEST_TYPE}.`);
      const tenant = ownTenant(appliance, call);
      const catalogItem = { id: call.param('id'), label: name };
      const data = fieldsOf(call.body.data);
      const { requestedFor, organization } = recipient(call);
      const binding = {
        providerId: stableId('provider'),
        providerBindingId: contentId,
        subtenantId: organization.subtenantRef,
      };
      const order: Order = {
        id: randomUUID(),
        ...optional(call.body, 'description', 'reasons'),
        requestedFor,
        requestedBy: call.session.user,
        organization,
        requestedItemName: name,
        requestData: requestDataOf({ ...data, ...binding }),
        subject: {
          '@type': 'CatalogItemRequest',
          iconId: 'composition.blueprint.png',
          catalogItemRef: catalogItem,
          catalogItemProviderBinding: providerBinding(`${tenant.id}!::!${contentId}`, 'Blueprint Service'),
        },
        fulfil: () => provision({ appliance, tenant, order, catalogItem, blueprint, data }),
      };
      const request = submit(appliance, tenant, order, needsApproval(blueprint, 'provision'));
      return {
        ...created(call, request.id, `${CONSUMER_API}/requests`),
        body: presentRequest(request, appliance.asGuide),
      };
    },
  };
}

function searchable(item: ContentItem): Fields {
  const { name, description, createdDate } = item;
  return { id: catalogItemId(item), name, description, dateCreated: createdDate, service: searchableRef(SERVICE) };
}

function organizationOf(tenant: Tenant, group: BusinessGroup): Organization {
  return { tenantRef: tenant.id, tenantLabel: tenant.name, subtenantRef: group.id, subtenantLabel: group.name };
}
