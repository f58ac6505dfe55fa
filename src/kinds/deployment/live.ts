import { compareText, groupBy } from '../../core/json.js';
import { refToId } from '../../core/ref.js';
import type { VraClient } from '../../vra/client.js';
import { hasStatus, isErrorAnswer, RequestError } from '../../vra/errors.js';
import { sameName } from '../identity/principals.js';
import type { Live } from '../kind.js';
import { outageOf } from './health.js';
import { leaseText, meetsLease } from './lease.js';
import { readMarker, readReworded } from './marker.js';
import {
  type CatalogRequest,
  isDestroy,
  isOpen,
  isProvisioning,
  markedRequests,
  openRequests,
  readRequest,
  standingOf,
  succeeded,
} from './requests.js';
import {
  distinctViews,
  leaseHolders,
  listViews,
  managedViews,
  type Tree,
  toTrees,
  treesNamingRequest,
  treesOfRequest,
  visibleViews,
} from './resources.js';
import type { Spec } from './schema.js';

export interface Raw {
  /** The request that provisioned it. Undefined when it is lost, or is another user's and cannot be read. */
  readonly request: CatalogRequest | undefined;
  /** Empty until provisioning has begun. */
  readonly trees: readonly Tree[];
  /** Actions on it or its machines that have not ended, whoever asked for them. */
  readonly actions: readonly CatalogRequest[];
}
export type LiveDeployment = Live<Spec, Raw>;

const REQUEST_NOT_FOUND = 20111;

/** That of the provisioning request, which is there before the deployment is. One that has lost it has its own. */
function idOf({ root }: Tree): string {
  return root.requestId ?? root.resourceId;
}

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
    description: marked && (readReworded(marked.name, root?.description) ?? marked.description),
    reasons: request?.reasons?.trim(),
    power: powerOf(trees),
    leaseEnd: leaseOf(trees),
  };
  const pending = pendingOf(request, actions, root?.name);
  return {
    id,
    name: marked?.name ?? root?.name ?? `request ${request?.requestNumber}`,
    spec,
    raw: { request, trees, actions },
    modifiedAt: root?.lastUpdated ?? request?.lastUpdated,
    foreign: marked === undefined,
    unreadable: trees.length > 1 ? `its request made ${trees.length} deployments` : undefined,
    pending,
    outage: pending || !marked ? undefined : outageOf(request, trees),
  };
}

export async function listDeployments(vra: VraClient): Promise<LiveDeployment[]> {
  // Requests before resources: one that ends in between is then seen twice, rather than not at all.
  const [marked, open] = await Promise.all([markedRequests(vra), openRequests(vra)]);
  const [own, managed] = await Promise.all([listViews(vra), managedViews(vra)]);
  const trees = groupBy(toTrees(distinctViews(own, managed)), idOf);
  const requests = new Map([...open, ...marked].filter(isProvisioning).map((request) => [request.id, request]));
  const underWay = [...requests.values()].filter(isOpen).map(({ id }) => id);
  const decode = async (id: string): Promise<LiveDeployment> => {
    const made = trees.get(id) ?? [];
    const live = decodeDeployment(id, requests.get(id), made, open);
    if (live.raw.request || live.foreign || !made[0]?.root.requestId) return live;
    return findRequest(vra, id).then(
      (request) => decodeDeployment(id, request, made, open),
      (error: unknown) => asUnreadable(live, 'its request', error),
    );
  };
  const ownIds = new Set([...toTrees(own).map(idOf), ...underWay]);
  const listed = await Promise.all([...new Set([...trees.keys(), ...underWay])].map(decode));
  const unlisted = await Promise.all(
    mayBeUnlisted(marked, listed).map((request) => throughRequest(vra, request, open)),
  );

  const isOwn = ({ id, raw: { request } }: LiveDeployment): boolean =>
    ownIds.has(id) || (request !== undefined && wasMadeForAnother(request, vra.username));
  const lives = [...listed, ...unlisted.flat()];
  const ownNames = namesOf(lives.filter(isOwn));
  // Another user's project may use the same names.
  return lives.map((live) =>
    isOwn(live) ? live : { ...live, someoneElses: true, foreign: live.foreign || ownNames.has(live.name) },
  );
}

export async function readDeployment(vra: VraClient, id: string): Promise<LiveDeployment | undefined> {
  const [request, open] = await Promise.all([findRequest(vra, id), openRequests(vra)]);
  const trees = request
    ? await treesOf(vra, request)
    : toTrees(await visibleViews(vra)).filter((tree) => idOf(tree) === id);
  return trees.length > 0 || (request && isOpen(request)) ? decodeDeployment(id, request, trees, open) : undefined;
}

/** A request may stop showing a deployment that has a new owner, so it is gone only if the resources say so too. */
async function treesOf(vra: VraClient, request: CatalogRequest): Promise<Tree[]> {
  let refusal: RequestError | undefined;
  const told = await treesOfRequest(vra, request.id).catch((error: unknown) => {
    if (!hasStatus(error, 403, 404)) throw error;
    if (error.status === 403) refusal = error;
    return [];
  });
  const trees = told.length > 0 || isOpen(request) ? told : await treesNamingRequest(vra, request.id);
  if (refusal && trees.length === 0) throw refusal;
  return trees;
}

/** For each name that no list shows, the last request that made it. With another owner, it may still be running. */
function mayBeUnlisted(marked: readonly CatalogRequest[], listed: readonly LiveDeployment[]): CatalogRequest[] {
  const names = namesOf(listed);
  const history = marked
    .filter((request) => (isProvisioning(request) ? leftMachines(request) : isDestroy(request) && succeeded(request)))
    .sort((a, b) => compareText(a.dateCreated ?? '', b.dateCreated ?? ''));
  const last = new Map(history.map((request) => [readMarker(request.description)?.name ?? '', request]));
  return [...last].flatMap(([name, request]) => (names.has(name) || !isProvisioning(request) ? [] : [request]));
}

async function throughRequest(
  vra: VraClient,
  request: CatalogRequest,
  open: readonly CatalogRequest[],
): Promise<LiveDeployment[]> {
  try {
    const trees = await treesOfRequest(vra, request.id);
    return trees.length > 0 ? [decodeDeployment(request.id, request, trees, open)] : [];
  } catch (error) {
    if (hasStatus(error, 404)) return [];
    return [asUnreadable(decodeDeployment(request.id, request, [], open), "its request's resources", error)];
  }
}

/** One deployment that the appliance will not show must neither stop a plan nor be requested again. */
function asUnreadable(live: LiveDeployment, what: string, error: unknown): LiveDeployment {
  if (!isErrorAnswer(error)) throw error;
  return { ...live, unreadable: `${what} cannot be read: ${error.message}` };
}

function wasMadeForAnother({ requestedBy, requestedFor }: CatalogRequest, username: string | undefined): boolean {
  return sameName(requestedBy, username) && !sameName(requestedFor, username);
}

function namesOf(lives: readonly LiveDeployment[]): Set<string> {
  return new Set(lives.filter((live) => !live.foreign).map((live) => live.name));
}

function leftMachines(request: CatalogRequest): boolean {
  return succeeded(request) || request.state === 'PARTIALLY_SUCCESSFUL';
}

function findRequest(vra: VraClient, id: string): Promise<CatalogRequest | undefined> {
  return readRequest(vra, id).catch((error: unknown) => {
    const notFound = error instanceof RequestError && error.serverCodes.includes(REQUEST_NOT_FOUND);
    if (notFound || hasStatus(error, 403, 404)) return undefined;
    throw error;
  });
}

function pendingOf(
  request: CatalogRequest | undefined,
  actions: readonly CatalogRequest[],
  serverName: string | undefined,
): string | undefined {
  const open = request && isOpen(request) ? [request] : actions;
  if (open.length > 0) return open.map(standingOf).join(' ');
  if (!request || leftMachines(request)) return undefined;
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
