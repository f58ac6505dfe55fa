// Finds deployments, also those that a change of owner or a lost request hides from one of the appliance's lists.

import { compareText, groupBy } from '../../core/json.js';
import { refText } from '../../core/ref.js';
import { normalText } from '../../core/text.js';
import type { Freshness } from '../../vra/cache.js';
import type { VraClient } from '../../vra/client.js';
import { hasStatus, isErrorAnswer, RequestError } from '../../vra/errors.js';
import { readMarker } from '../../vra/marker.js';
import { sameName } from '../identity/principals.js';
import { standInsForGone, withAdopted } from './adoption/adopted.js';
import { intentionsOf } from './adoption/claims.js';
import { decodeDeployment, type LiveDeployment, leftMachines, namesOf } from './decode.js';
import {
  type CatalogRequest,
  isDestroy,
  isOpen,
  isProvisioning,
  markedRequests,
  openRequests,
  readRequest,
  succeeded,
} from './requests.js';
import {
  distinctViews,
  isDeployment,
  listViews,
  managedViews,
  type Tree,
  toTrees,
  treeOfResource,
  treesNamingRequest,
  treesOfRequest,
  visibleViews,
} from './resources.js';

const REQUEST_NOT_FOUND = 20111;

/**
 * A deployment goes by the id of its request, which exists before the deployment does. One that has lost its request,
 * or is adopted, goes by the id of its resource.
 */
function idOf({ root }: Tree): string {
  return root.requestId ?? root.resourceId;
}

/** What the appliance calls the deployments of a listing. */
interface Listing {
  readonly lives: readonly LiveDeployment[];
  readonly unmarked: ReadonlySet<string>;
  /** The name in each marker, by its deployment's own name and by `id:...`. */
  readonly markers: ReadonlyMap<string, string>;
}

export async function listDeployments(vra: VraClient): Promise<LiveDeployment[]> {
  const listing = await lastListing(vra, vra.cache.now());
  const lives = withAdopted(vra, listing.lives);
  return [...lives, ...standInsForGone(vra, lives, listing.markers)];
}

/** Unless a fresher one is asked for, this is the listing that the plan was made from, and so costs no request. */
export function lastListing(vra: VraClient, freshness: Freshness = 'any'): Promise<Listing> {
  return vra.cache.read('deployments', freshness, async () => {
    const lives = await listAll(vra);
    const [unmarked, markers] = [new Set<string>(), new Map<string, string>()];
    for (const { name, raw } of lives) {
      for (const { root } of raw.trees.filter((tree) => isDeployment(tree.root))) {
        if (raw.isMarked) markers.set(normalText(root.name), name).set(refText({ id: root.resourceId }), name);
        else unmarked.add(normalText(root.name));
      }
    }
    return { lives, unmarked, markers };
  });
}

async function listAll(vra: VraClient): Promise<LiveDeployment[]> {
  // Requests are read before resources, so that a request which ends in between is seen twice and not missed.
  const [marked, open] = await Promise.all([markedRequests(vra), openRequests(vra)]);
  const query = intentionsOf(vra).needsSizes ? { withExtendedData: true } : {};
  const [own, managed] = await Promise.all([listViews(vra, query), managedViews(vra, query)]);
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
  // Another user's project may use the same names. Where both have a name, this user's own deployment is the one meant.
  return lives.map((live) =>
    isOwn(live) ? live : { ...live, someoneElses: true, foreign: live.foreign || ownNames.has(live.name) },
  );
}

export async function readDeployment(vra: VraClient, id: string): Promise<LiveDeployment | undefined> {
  const [request, open] = await Promise.all([findRequest(vra, id), openRequests(vra)]);
  const trees = request ? await treesOf(vra, request) : await treesWithoutRequest(vra, id);
  if (trees.length === 0 && !(request && isOpen(request))) return undefined;
  const live = decodeDeployment(id, request, trees, open);
  return withAdopted(vra, [live]).find((each) => each.id === id) ?? live;
}

/** `id` is that of a resource, or of a request that cannot be read. */
async function treesWithoutRequest(vra: VraClient, id: string): Promise<Tree[]> {
  const trees = intentionsOf(vra).claims.size > 0 ? await treeOfResource(vra, id) : [];
  if (trees.length > 0) return trees;
  return toTrees(await visibleViews(vra)).filter((tree) => idOf(tree) === id || tree.root.resourceId === id);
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

/**
 * For each name that no listing shows, the last request that provisioned it, unless vraform has destroyed it since. Its
 * deployment may still be running under another owner.
 */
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

function findRequest(vra: VraClient, id: string): Promise<CatalogRequest | undefined> {
  return readRequest(vra, id).catch((error: unknown) => {
    const notFound = error instanceof RequestError && error.serverCodes.includes(REQUEST_NOT_FOUND);
    if (notFound || hasStatus(error, 403, 404)) return undefined;
    throw error;
  });
}
