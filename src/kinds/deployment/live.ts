import { compareText, groupBy } from '../../core/json.js';
import { refToId } from '../../core/ref.js';
import type { VraClient } from '../../vra/client.js';
import { hasStatus, RequestError } from '../../vra/errors.js';
import { sameName } from '../identity/principals.js';
import type { Live } from '../kind.js';
import { leaseText, meetsLease } from './lease.js';
import { readMarker } from './marker.js';
import {
  type CatalogRequest,
  isOpen,
  markedRequests,
  openRequests,
  readRequest,
  standingOf,
  succeeded,
} from './requests.js';
import { leaseHolders, listViews, type Tree, toTrees, treesOfRequest } from './resources.js';
import type { Spec } from './schema.js';

export interface Raw {
  /** The request that provisioned it. Undefined when it is another user's and cannot be read. */
  readonly request: CatalogRequest | undefined;
  /** Empty until provisioning has begun. */
  readonly trees: readonly Tree[];
  /** Actions on it or its machines that have not ended, whoever asked for them. */
  readonly actions: readonly CatalogRequest[];
}
export type LiveDeployment = Live<Spec, Raw>;

const REQUEST_NOT_FOUND = 20111;

/** `id` is that of the provisioning request, which is there before the deployment is and stays the same. */
function decodeDeployment(
  id: string,
  request: CatalogRequest | undefined,
  trees: readonly Tree[],
  open: readonly CatalogRequest[],
): LiveDeployment {
  const root = trees[0]?.root;
  const marked = readMarker(request?.description) ?? readMarker(root?.description);
  const resourceIds = trees.flatMap((tree) => [tree.root, ...tree.machines]).map((view) => view.resourceId);
  const actions = open.filter(({ resourceRef }) => resourceIds.includes(resourceRef?.id ?? ''));
  const spec: Spec = {
    catalogItem: request?.catalogItemRef?.label ?? root?.catalogItemLabel ?? request?.requestedItemName ?? '',
    businessGroup: refToId(root?.businessGroupId ?? request?.organization?.subtenantRef) ?? '',
    requestedFor: sameName(request?.requestedFor, request?.requestedBy) ? undefined : request?.requestedFor,
    description: marked?.description,
    reasons: request?.reasons?.trim(),
    power: powerOf(trees),
    leaseEnd: leaseOf(trees),
  };
  return {
    id,
    name: marked?.name ?? root?.name ?? `request ${request?.requestNumber}`,
    spec,
    raw: { request, trees, actions },
    modifiedAt: root?.lastUpdated ?? request?.lastUpdated,
    foreign: marked === undefined,
    inexpressible: trees.length > 1 ? `its request made ${trees.length} deployments` : undefined,
    pending: pendingOf(request, actions, root?.name),
  };
}

export async function listDeployments(vra: VraClient): Promise<LiveDeployment[]> {
  // Requests before resources: one that ends in between is then seen twice, rather than not at all.
  const [marked, open] = await Promise.all([markedRequests(vra), openRequests(vra)]);
  const trees = groupBy(toTrees(await listViews(vra)), ({ root }) => root.requestId ?? root.resourceId);
  const requests = new Map([...open, ...marked].filter(isProvisioning).map((request) => [request.id, request]));
  const ids = new Set([...trees.keys(), ...[...requests.values()].filter(isOpen).map(({ id }) => id)]);
  const lives = await Promise.all(
    [...ids].map(async (id) => {
      const own = trees.get(id) ?? [];
      const isMarked = own.some(({ root }) => root.requestId && readMarker(root.description));
      return decodeDeployment(id, requests.get(id) ?? (isMarked ? await findRequest(vra, id) : undefined), own, open);
    }),
  );
  const unlisted = mayBeUnlisted(vra, [...requests.values()], lives).map(async (request) => {
    const own = await treesOfRequest(vra, request.id);
    return own.length > 0 ? [decodeDeployment(request.id, request, own, open)] : [];
  });
  return [...lives, ...(await Promise.all(unlisted)).flat()];
}

export async function readDeployment(vra: VraClient, id: string): Promise<LiveDeployment | undefined> {
  const [request, open] = await Promise.all([findRequest(vra, id), openRequests(vra)]);
  const trees = request
    ? await treesOfRequest(vra, id)
    : toTrees(await listViews(vra)).filter(({ root }) => root.requestId === id);
  return trees.length > 0 || (request && isOpen(request)) ? decodeDeployment(id, request, trees, open) : undefined;
}

/** A deployment made for someone else may be missing from this user's list, and must not be requested again. */
function mayBeUnlisted(
  vra: VraClient,
  requests: readonly CatalogRequest[],
  lives: readonly LiveDeployment[],
): CatalogRequest[] {
  const liveNames = new Set(lives.filter((live) => !live.foreign).map((live) => live.name));
  const oldestFirst = requests.filter(succeeded).sort((a, b) => compareText(a.dateCreated ?? '', b.dateCreated ?? ''));
  const newest = new Map(oldestFirst.map((request) => [readMarker(request.description)?.name, request]));
  return [...newest].flatMap(([name, request]) =>
    name === undefined || liveNames.has(name) || sameName(request.requestedFor, vra.username) ? [] : [request],
  );
}

function findRequest(vra: VraClient, id: string): Promise<CatalogRequest | undefined> {
  return readRequest(vra, id).catch((error: unknown) => {
    const notFound = error instanceof RequestError && error.serverCodes.includes(REQUEST_NOT_FOUND);
    if (notFound || hasStatus(error, 403, 404)) return undefined;
    throw error;
  });
}

function isProvisioning(request: CatalogRequest): boolean {
  return !request.resourceRef && !request.resourceActionRef;
}

function pendingOf(
  request: CatalogRequest | undefined,
  actions: readonly CatalogRequest[],
  serverName: string | undefined,
): string | undefined {
  const open = request && isOpen(request) ? [request] : actions;
  if (open.length > 0) return open.map(standingOf).join(' ');
  if (!request || succeeded(request) || request.state === 'PARTIALLY_SUCCESSFUL') return undefined;
  return `${standingOf(request)} It left ${serverName} behind; destroy that, and the next apply requests it again.`;
}

function powerOf(trees: readonly Tree[]): Spec['power'] {
  const [state, ...others] = new Set(trees.flatMap((tree) => tree.machines).map(({ status }) => status?.toLowerCase()));
  return others.length === 0 && (state === 'on' || state === 'off') ? state : undefined;
}

function leaseOf(trees: readonly Tree[]): string | undefined {
  const ends = trees.flatMap(leaseHolders).map((view) => view.lease?.end);
  const text = leaseText(ends[0]);
  return text && ends.every((end) => meetsLease(text, end)) ? text : undefined;
}
