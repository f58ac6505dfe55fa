import { groupBy, isRecord, type JsonObject } from '../../core/json.js';
import { apiPath, type VraClient } from '../../vra/client.js';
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
  lastUpdated?: string;
  lease?: { start?: string | null; end?: string | null } | null;
  parentResourceId?: string | null;
  data?: JsonObject | null;
}

/** A resource with no parent, and the machines below it. */
export interface Tree {
  readonly root: ResourceView;
  readonly machines: readonly ResourceView[];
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

export function listViews(vra: VraClient, query: Query = {}, path = VIEWS): Promise<ResourceView[]> {
  return vra.list<ResourceView>(path, {
    query,
    key: (view) => view.resourceId,
    slim: (view) => ({ ...view, links: undefined }),
  });
}

export function toTrees(views: readonly ResourceView[]): Tree[] {
  const children = groupBy(views, (view) => view.parentResourceId ?? undefined);
  const below = (view: ResourceView): ResourceView[] =>
    (children.get(view.resourceId) ?? []).flatMap((child) => [child, ...below(child)]);
  return (children.get(undefined) ?? []).map((root) => ({ root, machines: below(root).filter(isMachine) }));
}

/** What a request provisioned and is still there. */
export async function treesOfRequest(vra: VraClient, requestId: string): Promise<Tree[]> {
  const views = await listViews(vra, {}, REQUESTS + apiPath`/${requestId}/resourceViews`);
  // vRA 7.0 leaves the children out of that answer, and a machine added later belongs to another request.
  const children = await Promise.all(
    toTrees(views).map(({ root }) => listViews(vra, { $filter: `parentResource eq ${odataText(root.resourceId)}` })),
  );
  return toTrees([...new Map([...views, ...children.flat()].map((view) => [view.resourceId, view])).values()]);
}

/** What holds a tree's lease: the deployment, or in vRA 7.0 each machine. */
export function leaseHolders({ root, machines }: Tree): readonly ResourceView[] {
  return root.lease || machines.length === 0 ? [root] : machines;
}
