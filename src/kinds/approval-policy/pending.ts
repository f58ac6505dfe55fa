// A request does not say which policy it waits for, so its entitlement is used to tell. In doubt, it counts as waiting.
import { someOf } from '../../core/text.js';
import type { VraClient } from '../../vra/client.js';
import { unlessUnavailable } from '../../vra/errors.js';
import { type CatalogRequest, openRequests } from '../deployment/requests.js';
import { ROLE } from '../entitlement/actions.js';
import { ENTITLEMENTS, type Wire as Entitlement } from '../entitlement/codec.js';
import { selfOf } from '../identity/principals.js';
import { effectiveRoles } from '../identity/roles.js';
import type { Problem } from '../kind.js';
import type { LivePolicy } from './codec.js';

type Request = CatalogRequest & { requestorEntitlementId?: string | null; dateSubmitted?: string | null };

export async function checkRemoval(vra: VraClient, policy: LivePolicy): Promise<Problem[]> {
  const problems = await checkWaitingRequests(vra, policy);
  if (problems.length > 0 || policy.spec.status === 'draft' || (await seesAllRequests(vra))) return problems;
  const message = "This user may not see everyone's requests, so one that waits for this policy could be missed.";
  const hint =
    'Once the policy is retired, such a request could never be approved or rejected. Run as a tenant administrator, with VRA_USERNAME set.';
  return [{ severity: 'warning', message, hint }];
}

/** The list of requests silently leaves out those that the user may not see. False when the roles cannot be read. */
function seesAllRequests(vra: VraClient): Promise<boolean> {
  return vra.cache.read('sees-all-requests', 'any', async () => {
    const user = (await selfOf(vra))?.names[0];
    const roles = user === undefined ? [] : await effectiveRoles(vra, vra.tenant, user).catch(unlessUnavailable);
    return roles?.includes('CSP_TENANT_ADMIN') ?? false;
  });
}

/** A request whose policy is deleted can never be decided. */
export async function checkWaitingRequests(vra: VraClient, policy: LivePolicy): Promise<Problem[]> {
  const requests: Request[] =
    policy.spec.status === 'draft'
      ? []
      : (await openRequests(vra)).filter((request) => hasLevelsAhead(request, policy));
  const entitlements = await vra.list<Entitlement>(ENTITLEMENTS).catch(unlessUnavailable);
  if (!entitlements) {
    const message = 'This user may not list entitlements, so it is not known what needs this approval.';
    return [{ severity: 'error', message, hint: `This takes the ${ROLE} role too.` }];
  }
  // Each answer is kept for the run. The run itself edits entitlements, which would put all their requests in doubt.
  const verdicts = await Promise.all(
    requests.map((request) =>
      vra.cache.read(`waits/${request.id}/${policy.id}`, 'any', async () =>
        mayFallUnder(request, entitlements, policy),
      ),
    ),
  );
  const waiting = requests
    .filter((_, index) => verdicts[index])
    .map(({ requestNumber, id, requestedItemName }) => `request ${requestNumber ?? id} (${requestedItemName})`);
  if (waiting.length === 0) return [];
  const message = `It cannot be retired while a pending approval may use it: ${someOf(waiting)}.`;
  const hint =
    'Have each such request approved or rejected, then run again. `vraform get requests` shows where it stands.';
  return [{ severity: 'error', message, hint }];
}

function hasLevelsAhead({ state = '' }: Request, { spec, inexpressible }: LivePolicy): boolean {
  // A policy that no manifest can express may have levels in phases that `spec` does not show.
  if (inexpressible) return true;
  return spec.postApproval !== undefined || state === 'SUBMITTED' || state === 'PENDING_PRE_APPROVAL';
}

function mayFallUnder(request: Request, entitlements: readonly Entitlement[], { id, raw }: LivePolicy): boolean {
  if (isBefore(request.dateSubmitted ?? request.dateCreated, raw.createdDate)) return false;
  const { requestorEntitlementId: entitlementId, catalogItemRef, resourceActionRef } = request;
  const entitlement = entitlements.find((each) => each.id === entitlementId);
  if (!entitlement || !isBefore(entitlement.lastUpdatedDate, request.dateCreated)) {
    // What the entitlement said at the time is lost, so any request that waits for some approval may wait for this.
    return entitlement !== undefined || /^PENDING_.*APPROVAL$/.test(request.state ?? '');
  }
  const { entitledServices, entitledCatalogItems, entitledResourceOperations } = entitlement;
  const forItem = entitledCatalogItems?.find((entry) => entry.catalogItemRef?.id === catalogItemRef?.id);
  const forAction = entitledResourceOperations?.find(
    (entry) => entry.resourceOperationRef?.id === resourceActionRef?.id,
  );
  const direct = resourceActionRef ? forAction : forItem;
  const candidates = direct ? [direct] : resourceActionRef ? entitledResourceOperations : entitledServices;
  return candidates?.some(({ approvalPolicyId }) => approvalPolicyId === id) ?? false;
}

/** False when either is unknown. */
function isBefore(earlier: string | undefined, later: string | undefined): boolean {
  return Date.parse(earlier ?? '') < Date.parse(later ?? '');
}
