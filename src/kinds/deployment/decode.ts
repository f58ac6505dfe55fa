import { refToId } from '../../core/ref.js';
import { readMarker, readReworded } from '../../vra/marker.js';
import { sameName } from '../identity/principals.js';
import type { Live } from '../kind.js';
import { outageOf } from './health.js';
import { leaseText, meetsLease } from './lease.js';
import { describeMachines } from './machines/describe.js';
import { listedComponents } from './machines/read.js';
import { type CatalogRequest, isOpen, standingOf, succeeded } from './requests.js';
import { leaseHolders, type Tree } from './resources.js';
import type { Spec } from './schema.js';

export interface Raw {
  /** The request that provisioned it. Undefined when it is lost, or is another user's and cannot be read. */
  readonly request: CatalogRequest | undefined;
  /** Empty until provisioning has begun. */
  readonly trees: readonly Tree[];
  /** Actions on it or its machines that have not ended, whoever asked for them. */
  readonly actions: readonly CatalogRequest[];
  /** vraform requested it, for this project or for another. */
  readonly isMarked: boolean;
}
export type LiveDeployment = Live<Spec, Raw>;

export function decodeDeployment(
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
    // A delete records this, so that an undo can request machines of the same size.
    machines: describeMachines(listedComponents(trees)),
    power: powerOf(trees),
    leaseEnd: leaseOf(trees),
  };
  const pending = pendingOf(request, actions, root?.name);
  return {
    id,
    name: marked?.name ?? root?.name ?? `request ${request?.requestNumber}`,
    spec,
    raw: { request, trees, actions, isMarked: marked !== undefined },
    modifiedAt: root?.lastUpdated ?? request?.lastUpdated,
    foreign: marked === undefined,
    unreadable: trees.length > 1 ? `its request made ${trees.length} deployments` : undefined,
    pending,
    outage: pending || !marked ? undefined : outageOf(request, trees),
  };
}

export function namesOf(lives: readonly LiveDeployment[]): Set<string> {
  return new Set(lives.filter((live) => !live.foreign).map((live) => live.name));
}

export function leftMachines(request: CatalogRequest): boolean {
  return succeeded(request) || request.state === 'PARTIALLY_SUCCESSFUL';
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
