import { randomUUID } from 'node:crypto';
import type { Appliance } from '../appliance.js';
import { ApiError, invalid } from '../http/errors.js';
import { type Fields, fieldsOf, optional, textOf } from '../http/input.js';
import { page } from '../http/paging.js';
import { type Call, created, ok, type Routes } from '../http/router.js';
import { ownTenant } from '../identity/access.js';
import { findPrincipal } from '../identity/principals.js';
import type { BusinessGroup, Tenant } from '../identity/tenant.js';
import { stableId } from '../stamps.js';
import { permitForItem } from './admin/entitlements.js';
import { type CatalogItem, serviceRefOf } from './admin/items.js';
import { gatesFor } from './approval/gates.js';
import { submit } from './lifecycle.js';
import { COMPOSITION, CONSUMER_API, DEPLOYMENT, type Labelled, type Order, type Organization } from './model.js';
import { groupsOffering, offeredItems } from './permits.js';
import { provision } from './provisioning.js';
import { presentRequest } from './request-routes.js';
import { countBreaches, needsApproval, requestSchema, templateData } from './template.js';
import { invalidRequest, link, providerBinding, requestDataOf, searchableRef } from './wire.js';

const REQUEST_TYPE = 'com.vmware.vcac.catalog.domain.request.CatalogItemProvisioningRequest';
/** Shown for an item without a service, which is on offer only while entitlements are not enforced. */
const NO_SERVICE = { id: stableId('service'), label: 'Infrastructure' };

export function catalogItemRoutes(appliance: Appliance): Routes {
  /** The user whom the call is for. */
  function userOf(call: Call): string {
    const name = textOf(call.body.requestedFor) ?? call.query.requestedFor ?? call.query.onBehalfOf;
    const user = findPrincipal(ownTenant(appliance, call), name ?? call.session.user);
    if (!user || user.members) throw invalidRequest(`There is no user ${name}.`);
    return user.id;
  }

  const entitled = (call: Call): CatalogItem[] => offeredItems(appliance, call, userOf(call));
  const groupsFor = (call: Call, item: CatalogItem): readonly BusinessGroup[] =>
    groupsOffering(appliance, call, item, userOf(call));
  const serviceOf = (call: Call, item: CatalogItem): Labelled =>
    serviceRefOf(ownTenant(appliance, call), item) ?? NO_SERVICE;

  function searchable(call: Call, item: CatalogItem): Fields {
    const { name, description, createdDate } = item.blueprint;
    return { id: item.id, name, description, dateCreated: createdDate, service: searchableRef(serviceOf(call, item)) };
  }

  function named(call: Call): CatalogItem {
    const item = entitled(call).find((each) => each.id === call.param('id'));
    if (item) return item;
    throw new ApiError(404, { code: 20116, message: `The catalog has no item with the id ${call.param('id')}.` });
  }

  function present(call: Call, item: CatalogItem): Fields {
    const tenant = ownTenant(appliance, call);
    const requests = `/entitledCatalogItems/${item.id}/requests`;
    return {
      '@type': 'ConsumerEntitledCatalogItemView',
      entitledOrganizations: groupsFor(call, item).map((group) => organizationOf(tenant, group)),
      catalogItemId: item.id,
      name: item.blueprint.name,
      description: item.blueprint.description,
      isNoteworthy: item.isNoteworthy,
      dateCreated: item.createdDate,
      lastUpdatedDate: item.lastUpdated,
      links: [
        link(call, 'GET: Request Template', `${requests}/template`),
        link(call, 'POST: Submit Request', requests),
      ],
      iconId: item.iconId,
      catalogItemTypeRef: { id: `${COMPOSITION}.blueprint`, label: 'Composite Blueprint' },
      serviceRef: serviceOf(call, item),
      outputResourceTypeRef: { id: DEPLOYMENT, label: 'Deployment' },
    };
  }

  /** The older list, which wraps the item. */
  function presentEntitled(call: Call, item: CatalogItem): Fields {
    const { entitledOrganizations, catalogItemId: id, links: _, ...view } = present(call, item);
    const { id: tenantRef, name: tenantLabel } = ownTenant(appliance, call);
    const catalogItem = {
      ...view,
      '@type': undefined,
      id,
      status: 'PUBLISHED',
      statusName: 'Published',
      organization: { tenantRef, tenantLabel, subtenantRef: null, subtenantLabel: null },
      providerBinding: providerBinding(`${tenantRef}!::!${item.blueprint.contentId}`, 'Blueprint Service'),
    };
    return { '@type': 'ConsumerEntitledCatalogItem', catalogItem, entitledOrganizations };
  }

  /** For whom and in which group, from the body or else the query. Without either, the caller's first group. */
  function recipient(call: Call, item: CatalogItem): Pick<Order, 'requestedFor' | 'organization'> {
    const tenant = ownTenant(appliance, call);
    const groupId = textOf(call.body.businessGroupId) ?? call.query.businessGroupId;
    if (groupId && !/^[\da-f-]{36}$/i.test(groupId)) throw invalid(`${groupId} is not a UUID.`);
    const group = groupsFor(call, item).find(({ id }) => !groupId || id === groupId);
    if (!group) throw invalidRequest(`The item is not available to the business group ${groupId}.`);
    return { requestedFor: userOf(call), organization: organizationOf(tenant, group) };
  }

  return {
    'GET /entitledCatalogItemViews': (call) =>
      page(call, entitled(call), {
        present: (item) => present(call, item),
        searchable: (item) => searchable(call, item),
      }),
    'GET /entitledCatalogItemViews/:id': (call) => ok(present(call, named(call))),
    'GET /entitledCatalogItems': (call) =>
      page(call, entitled(call), {
        present: (item) => presentEntitled(call, item),
        searchable: (item) => searchable(call, item),
      }),
    'GET /entitledCatalogItems/:id': (call) => ok(presentEntitled(call, named(call))),
    'GET /entitledCatalogItems/:id/requests/template': (call) => {
      const item = named(call);
      const { requestedFor, organization } = recipient(call, item);
      return ok({
        type: REQUEST_TYPE,
        catalogItemId: call.param('id'),
        requestedFor,
        businessGroupId: organization.subtenantRef,
        description: null,
        reasons: null,
        data: templateData(item.blueprint.document, appliance.asGuide),
      });
    },
    'GET /entitledCatalogItems/:id/requests/schema': (call) => ok(requestSchema(named(call).blueprint.document)),
    'POST /entitledCatalogItems/:id/requests': (call) => {
      const item = named(call);
      const { document: blueprint, name, contentId } = item.blueprint;
      if (call.body.type !== REQUEST_TYPE) throw invalidRequest(`The type of the request must be ${REQUEST_TYPE}.`);
      const tenant = ownTenant(appliance, call);
      const catalogItem = { id: call.param('id'), label: name };
      const data = fieldsOf(call.body.data);
      const breaches = countBreaches(blueprint, data);
      if (breaches.length > 0)
        throw new ApiError(400, ...invalidRequest('A count is out of bounds.').entries, ...breaches);
      const { requestedFor, organization } = recipient(call, item);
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
        permit: permitForItem({ tenant, groupId: organization.subtenantRef, user: requestedFor }, item),
        subject: {
          '@type': 'CatalogItemRequest',
          iconId: 'composition.blueprint.png',
          catalogItemRef: catalogItem,
          catalogItemProviderBinding: providerBinding(`${tenant.id}!::!${contentId}`, 'Blueprint Service'),
        },
        fulfil: () => provision({ appliance, tenant, order, catalogItem, blueprint, data }),
      };
      const gates = gatesFor(tenant, order, data, needsApproval(blueprint, 'provision'));
      const request = submit(appliance, tenant, order, gates);
      return {
        ...created(call, request.id, `${CONSUMER_API}/requests`),
        body: presentRequest(request, appliance.asGuide),
      };
    },
  };
}

function organizationOf(tenant: Tenant, group: BusinessGroup): Organization {
  return { tenantRef: tenant.id, tenantLabel: tenant.name, subtenantRef: group.id, subtenantLabel: group.name };
}
