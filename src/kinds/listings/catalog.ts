import { VraformError } from '../../core/errors.js';
import type { JsonObject } from '../../core/json.js';
import { nearestHint, normalText, quote } from '../../core/text.js';
import { apiPath, type VraClient } from '../../vra/client.js';
import { readMarker } from '../../vra/marker.js';
import { odataText } from '../../vra/paging.js';
import { visibleGroups } from '../business-group/index.js';
import { listItems } from '../catalog/catalog-item.js';
import { listCatalogItems } from '../deployment/catalog.js';
import {
  type CatalogRequest,
  CONSUMER,
  type Labelled,
  markedRequests,
  type Organization,
  REQUESTS,
  succeeded,
} from '../deployment/requests.js';
import { addressesOf, isDeployment, type ResourceView, toTrees, visibleViews } from '../deployment/resources.js';
import { listWorkItems, summarizeWorkItem } from '../work-items.js';
import type { Listing, ListingOptions } from './listing.js';

interface Resource {
  id: string;
  name: string;
  status?: string | null;
  resourceTypeRef?: Labelled | null;
  organization?: Organization | null;
  owners?: { ref?: string }[] | null;
  lease?: { end?: string | null } | null;
}
type ResourceType = { id: string; name: string; description?: string | null };

const ROLE = 'business group user';

function listTypes(vra: VraClient, $filter?: string): Promise<ResourceType[]> {
  return vra.list<ResourceType>(`${CONSUMER}/resourceTypes`, { query: { $filter } });
}

/** The id of the one row that has that name or id. */
function idOf(rows: readonly { id: string; name: string }[], what: string, wanted: string): string {
  const matches = rows.filter(({ id, name }) => id === wanted || normalText(name) === normalText(wanted));
  if (matches.length === 1 && matches[0]) return matches[0].id;
  if (matches.length > 1) {
    const hint = `Give one of the ids: ${matches.map(({ id }) => id).join(', ')}.`;
    throw new VraformError('usage', `More than one ${what} is named ${quote(wanted)}.`, { hint });
  }
  const names = rows.map(({ name }) => name);
  throw new VraformError('usage', `This user sees no ${what} ${quote(wanted)}.`, { hint: nearestHint(wanted, names) });
}

async function deploymentRows(vra: VraClient, { businessGroup }: ListingOptions): Promise<JsonObject[]> {
  const [views, requests, groups] = await Promise.all([
    visibleViews(vra, { withExtendedData: true }),
    markedRequests(vra),
    visibleGroups(vra),
  ]);
  const groupId = businessGroup === undefined ? undefined : idOf(groups, 'business group', businessGroup);
  const descriptions = new Map(requests.map(({ id, description }) => [id, description]));
  const row = (view: ResourceView, machines: readonly ResourceView[]): JsonObject => ({
    name: view.name,
    manifest: isDeployment(view)
      ? (readMarker(descriptions.get(view.requestId ?? '') ?? view.description)?.name ?? null)
      : null,
    catalogItem: view.catalogItemLabel ?? null,
    businessGroup: groups.find(({ id }) => id === view.businessGroupId)?.name ?? view.businessGroupId ?? null,
    // A deployment has no status of its own.
    status: [...new Set(machines.flatMap(({ status }) => status ?? []))].join(', ') || null,
    addresses: machines.flatMap(addressesOf),
    leaseEnd: view.lease?.end ?? machines[0]?.lease?.end ?? null,
  });
  return toTrees(views)
    .filter(({ root }) => isDeployment(root) && (groupId === undefined || root.businessGroupId === groupId))
    .map(({ root, machines }) => ({
      ...row(root, machines),
      children: machines.map((machine) => ({ ...row(machine, [machine]), id: machine.resourceId })),
      id: root.resourceId,
    }));
}

async function resourceRows(vra: VraClient, { filter, type, businessGroup }: ListingOptions): Promise<JsonObject[]> {
  const typeId = type === undefined ? undefined : idOf(await listTypes(vra), 'resource type', type);
  const groupId =
    businessGroup === undefined ? undefined : idOf(await visibleGroups(vra), 'business group', businessGroup);
  const clauses = [filter, groupId && `organization/subTenant/id eq ${odataText(groupId)}`].filter(Boolean);
  const path = `${CONSUMER}/resources${typeId ? apiPath`/types/${typeId}` : ''}`;
  const $filter = clauses.length > 1 ? `(${clauses.join(') and (')})` : clauses[0];
  return (await vra.list<Resource>(path, { query: { $filter } })).map((resource) => ({
    name: resource.name,
    type: resource.resourceTypeRef?.id ?? null,
    businessGroup: resource.organization?.subtenantLabel ?? null,
    owners: (resource.owners ?? []).flatMap((owner) => owner.ref ?? []),
    status: resource.status ?? null,
    leaseEnd: resource.lease?.end ?? null,
    id: resource.id,
  }));
}

function requestRow(request: CatalogRequest): JsonObject {
  return {
    name: request.requestedItemName ?? null,
    number: request.requestNumber ?? null,
    manifest: readMarker(request.description)?.name ?? null,
    state: request.state ?? null,
    requestedFor: request.requestedFor ?? null,
    created: request.dateCreated ?? null,
    reason: succeeded(request) ? null : (request.requestCompletion?.completionDetails ?? null),
    id: request.id,
  };
}

export const catalogListings: readonly Listing[] = [
  {
    name: 'deployments',
    description: 'Deployments with their machines, status, addresses and lease.',
    role: ROLE,
    accepts: ['businessGroup'],
    rows: deploymentRows,
  },
  {
    name: 'resources',
    description: 'Provisioned resources of every type.',
    role: ROLE,
    accepts: ['filter', 'type', 'businessGroup'],
    rows: resourceRows,
  },
  {
    name: 'resource-types',
    description: 'The types of provisioned resources.',
    role: ROLE,
    accepts: ['filter'],
    rows: async (vra, { filter }) =>
      (await listTypes(vra, filter)).map(({ name, description, id }) => ({
        name,
        description: description ?? null,
        id,
      })),
  },
  {
    name: 'catalog-items',
    description: 'What this user may request, and in which business groups.',
    role: ROLE,
    accepts: ['filter'],
    rows: async (vra, { filter }) =>
      (await listCatalogItems(vra, { $filter: filter })).map((item) => ({
        name: item.name,
        type: item.catalogItemTypeRef?.label ?? null,
        service: item.serviceRef?.label ?? null,
        businessGroups: (item.entitledOrganizations ?? []).flatMap((each) => each.subtenantLabel ?? []),
        id: item.catalogItemId,
      })),
  },
  {
    name: 'all-catalog-items',
    description: 'Every published blueprint as a CatalogItem, whoever may request it.',
    role: 'catalog administrator',
    accepts: ['filter'],
    rows: async (vra, { filter }) =>
      (await listItems(vra, filter)).map(({ id, name, spec: { status, quota }, raw }) => ({
        name,
        service: raw.serviceRef?.label ?? null,
        status,
        quota,
        id,
      })),
  },
  {
    name: 'requests',
    description: 'Catalog requests, with the reason for each that failed.',
    role: ROLE,
    accepts: ['filter'],
    rows: async (vra, { filter }) =>
      (
        await vra.list<CatalogRequest>(REQUESTS, {
          query: { $filter: filter },
          orderBy: ['requestNumber asc', 'id'],
          slim: (request) => ({ ...request, requestData: undefined }),
        })
      ).map(requestRow),
  },
  {
    name: 'work-items',
    description: 'Approvals and other work assigned to this user.',
    role: 'approver',
    accepts: ['filter'],
    rows: async (vra, { filter }) => (await listWorkItems(vra, filter)).map(summarizeWorkItem),
  },
];
