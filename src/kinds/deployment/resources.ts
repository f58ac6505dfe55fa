import { groupBy, isRecord, type JsonObject } from '../../core/json.js';
import { apiPath, type VraClient } from '../../vra/client.js';
import { hasStatus, unlessOutOfReach, unlessUnavailable } from '../../vra/errors.js';
import type { LiteralMap } from '../../vra/literals.js';
import { odataText, type Query } from '../../vra/paging.js';
import { CONSUMER, REQUESTS } from './requests.js';

export interface ResourceView {
  resourceId: string;
  name: string;
  description?: string | null;
  status?: string | null;
  resourceType: string;
  catalogItemId?: string | null;
  catalogItemLabel?: string | null;
  requestId?: string | null;
  businessGroupId?: string | null;
  owners?: string[] | null;
  dateCreated?: string;
  lastUpdated?: string;
  lease?: { start?: string | null; end?: string | null } | null;
  parentResourceId?: string | null;
  hasChildren?: boolean;
  data?: JsonObject | null;
}

/** A resource with no parent, and the machines below it. */
export interface Tree {
  readonly root: ResourceView;
  readonly machines: readonly ResourceView[];
  /** All that this user sees below it, machines included. */
  readonly parts: readonly ResourceView[];
}

/** A resource that is read by itself. Unlike its view, it has all custom properties, and its owners' user names. */
export interface Resource {
  lastUpdated?: string;
  owners?: { ref?: string | null }[] | null;
  resourceData?: LiteralMap | null;
}

const VIEWS = `${CONSUMER}/resourceViews`;

/** vRA 7.0 gives a message key that ends in the type, where later releases give the type. */
function isMachine({ resourceType }: ResourceView): boolean {
  return /Infrastructure\.(Machine|Virtual|Cloud|Physical|vApp|AppServic\w*)\}?$/.test(resourceType);
}

export function isDeployment({ resourceType }: ResourceView): boolean {
  return resourceType.includes('resource.type.deployment');
}

export function addressesOf({ data }: ResourceView): string[] {
  const adapters = Array.isArray(data?.NETWORK_LIST) ? data.NETWORK_LIST : [];
  const addresses = adapters.map((nic) => (isRecord(nic) && isRecord(nic.data) ? nic.data.NETWORK_ADDRESS : undefined));
  return [...new Set([data?.ip_address, ...addresses])].filter((each) => typeof each === 'string').filter(Boolean);
}

/** Undefined if the resource is gone, or this user may not read it. */
export function readResource(vra: VraClient, { resourceId }: ResourceView): Promise<Resource | undefined> {
  return vra.get<Resource>(CONSUMER + apiPath`/resources/${resourceId}`).catch(unlessUnavailable);
}

export function listViews(vra: VraClient, query: Query = {}, path = VIEWS): Promise<ResourceView[]> {
  return vra.list<ResourceView>(path, {
    query,
    key: (view) => view.resourceId,
    slim: (view) => ({ ...view, links: undefined }),
  });
}

/** The resources of the groups that this user manages, which its own list may leave out. */
export async function managedViews(vra: VraClient, query: Query = {}): Promise<ResourceView[]> {
  // An appliance that does not know `managedOnly` may answer with a 500.
  return (await listViews(vra, { ...query, managedOnly: true }).catch(unlessOutOfReach)) ?? [];
}

/** The user's own resources, and those of the groups that it manages. */
export async function visibleViews(vra: VraClient, query: Query = {}): Promise<ResourceView[]> {
  return distinctViews(...(await Promise.all([listViews(vra, query), managedViews(vra, query)])));
}

export function distinctViews(...lists: readonly ResourceView[][]): ResourceView[] {
  return [...new Map(lists.flat().map((view) => [view.resourceId, view])).values()];
}

export function toTrees(views: readonly ResourceView[]): Tree[] {
  const children = groupBy(views, (view) => view.parentResourceId ?? undefined);
  const below = (view: ResourceView): ResourceView[] =>
    (children.get(view.resourceId) ?? []).flatMap((child) => [child, ...below(child)]);
  return (children.get(undefined) ?? []).map((root) => {
    const parts = below(root);
    return { root, parts, machines: parts.filter(isMachine) };
  });
}

/** What a request provisioned and is still there, found through the request. */
export async function treesOfRequest(vra: VraClient, requestId: string): Promise<Tree[]> {
  return withChildren(vra, await listViews(vra, {}, REQUESTS + apiPath`/${requestId}/resourceViews`));
}

/** One deployment by its own id. Empty if the appliance does not show it that way. */
export async function treeOfResource(vra: VraClient, resourceId: string): Promise<Tree[]> {
  const root = await vra.get<ResourceView>(VIEWS + apiPath`/${resourceId}`).catch(unlessUnavailable);
  return root ? withChildren(vra, [root]) : [];
}

/** What a request provisioned, found through the resources. They are filtered here too, since a server may not. */
export async function treesNamingRequest(vra: VraClient, requestId: string): Promise<Tree[]> {
  const views = await visibleViews(vra, { $filter: `request/id eq ${odataText(requestId)}` }).catch(
    (error: unknown) => {
      if (hasStatus(error, 400, 500)) return visibleViews(vra);
      throw error;
    },
  );
  const own = views.filter((view) => view.requestId === requestId);
  return withChildren(vra, own);
}

/**
 * Looks the machines up by their parent. A request's own list lacks those that a scale-out added, and on 7.0 all of
 * them.
 */
async function withChildren(vra: VraClient, views: ResourceView[]): Promise<Tree[]> {
  const children = toTrees(views).map(({ root }) => partsOf(vra, root));
  const roots = new Set(views.map(({ resourceId }) => resourceId));
  return toTrees(distinctViews(views, ...(await Promise.all(children)))).filter(({ root }) =>
    roots.has(root.resourceId),
  );
}

/** The children of a resource. A nested blueprint is a deployment among them, with children of its own. */
async function partsOf(vra: VraClient, parent: ResourceView): Promise<ResourceView[]> {
  const query = { $filter: `parentResource eq ${odataText(parent.resourceId)}`, withExtendedData: true };
  const own = await listViews(vra, query);
  const listed = own.length > 0 ? own : await managedViews(vra, query);
  const nested = listed.filter((view) => view.parentResourceId === parent.resourceId && isDeployment(view));
  return [...listed, ...(await Promise.all(nested.map((view) => partsOf(vra, view)))).flat()];
}

/** What holds a tree's lease: the deployment, or in vRA 7.0 each machine. */
export function leaseHolders({ root, machines }: Tree): readonly ResourceView[] {
  return root.lease || machines.length === 0 ? [root] : machines;
}
