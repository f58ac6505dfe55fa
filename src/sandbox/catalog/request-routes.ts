import type { Appliance } from '../appliance.js';
import { ApiError } from '../http/errors.js';
import type { Fields } from '../http/input.js';
import { page } from '../http/paging.js';
import { type Call, ok, type Routes } from '../http/router.js';
import { ownTenant } from '../identity/access.js';
import { stableId } from '../stamps.js';
import type { CatalogRequest, RequestState, Resource } from './model.js';
import { presentResource, presentView, searchableResource } from './resource-shapes.js';
import { visible } from './visibility.js';
import { searchableOrganization, searchableRef } from './wire.js';

type Progress = readonly [stateName: string, phase: string, execution: string, waiting: string, approval: string];

const PROGRESS: Readonly<Record<RequestState, Progress>> = {
  SUBMITTED: ['Submitted', 'PENDING_PRE_APPROVAL', 'STARTED', 'NOT_WAITING', 'PENDING'],
  PENDING_PRE_APPROVAL: ['Pending Approval', 'PENDING_PRE_APPROVAL', 'STARTED', 'WAITING_FOR_APPROVAL', 'PENDING'],
  PRE_REJECTED: ['Rejected', 'REJECTED', 'STOPPED', 'NOT_WAITING', 'REJECTED'],
  IN_PROGRESS: ['In Progress', 'IN_PROGRESS', 'STARTED', 'WAITING_FOR_PROVIDER', 'PRE_APPROVED'],
  PENDING_POST_APPROVAL: ['Pending Approval', 'PENDING_POST_APPROVAL', 'STARTED', 'WAITING_FOR_APPROVAL', 'PENDING'],
  POST_REJECTED: ['Rejected', 'REJECTED', 'STOPPED', 'NOT_WAITING', 'REJECTED'],
  SUCCESSFUL: ['Successful', 'SUCCESSFUL', 'STOPPED', 'NOT_WAITING', 'POST_APPROVED'],
  FAILED: ['Failed', 'FAILED', 'STOPPED', 'NOT_WAITING', 'PRE_APPROVED'],
};

export function requestRoutes(appliance: Appliance): Routes {
  const { asGuide } = appliance;
  const allowed = (call: Call, rows: readonly CatalogRequest[]): readonly CatalogRequest[] =>
    visible(appliance, call, rows, (request) => [request.requestedFor, request.requestedBy]);

  function named(call: Call): CatalogRequest {
    const found = ownTenant(appliance, call).requests.find(call.param('id'));
    const [request] = allowed(call, found ? [found] : []);
    if (request) return request;
    throw new ApiError(404, { code: 20111, message: `The catalog has no request with the id ${call.param('id')}.` });
  }

  // Empty both for a deployment that is gone and for one that was never built.
  function resourcesOf(call: Call): Resource[] {
    const { id } = named(call);
    const resources = ownTenant(appliance, call).resources.all();
    return resources.filter(({ requestId }) => requestId === id);
  }

  return {
    'GET /': (call) =>
      page(call, allowed(call, ownTenant(appliance, call).requests.all()), {
        present: (request) => presentRequest(request, asGuide),
        searchable,
      }),
    'GET /:id': (call) => ok(presentRequest(named(call), asGuide)),
    'GET /:id/resources': (call) =>
      page(call, resourcesOf(call), {
        present: (resource) => presentResource(appliance, call, resource),
        searchable: searchableResource,
      }),
    // The guide lists the deployment alone; later servers mix in its children.
    'GET /:id/resourceViews': (call) => {
      const rows = resourcesOf(call).filter(({ parent }) => !asGuide || !parent);
      return page(call, rows, {
        present: (resource) => presentView(appliance, call, resource, { withProperties: false }),
        searchable: searchableResource,
      });
    },
  };
}

export function presentRequest(request: CatalogRequest, asGuide: boolean): Fields {
  const { createdDate, completionDetails, subject, permit, gates: _gates, fulfil: _, ...details } = request;
  const [stateName, phase, executionStatus, waitingStatus, approvalStatus] = PROGRESS[request.state];
  const final = executionStatus === 'STOPPED';
  return {
    ...subject,
    ...details,
    requestorEntitlementId: permit?.entitlementId ?? stableId('entitlement', request.organization.subtenantRef),
    dateCreated: createdDate,
    dateSubmitted: createdDate,
    dateCompleted: final ? request.lastUpdated : null,
    quote: { leasePeriod: null, leaseRate: null, totalLeaseCost: null },
    requestCompletion: final ? { requestCompletionState: phase, completionDetails } : null,
    retriesRemaining: 3,
    requestedItemDescription: '',
    ...(asGuide ? {} : { components: null, successful: request.state === 'SUCCESSFUL', final }),
    stateName,
    phase,
    executionStatus,
    waitingStatus,
    approvalStatus,
  };
}

function searchable(request: CatalogRequest): Fields {
  return {
    ...presentRequest(request, true),
    organization: searchableOrganization(request.organization),
    catalogItem: searchableRef(request.subject.catalogItemRef),
    resource: searchableRef(request.subject.resourceRef),
    resourceAction: searchableRef(request.subject.resourceActionRef),
  };
}
