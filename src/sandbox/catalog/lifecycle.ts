import { randomUUID } from 'node:crypto';
import type { Appliance } from '../appliance.js';
import type { Tenant } from '../identity/tenant.js';
import { now, stamp } from '../stamps.js';
import { type CatalogRequest, type Order, Unfulfillable } from './model.js';

/** Returns the request as it was submitted; by the first poll it is waiting for approval or in progress. */
export function submit(appliance: Appliance, tenant: Tenant, order: Order, needsApproval: boolean): CatalogRequest {
  const request: CatalogRequest = {
    ...order,
    ...stamp(),
    requestNumber: ++tenant.counters.requests,
    state: 'SUBMITTED',
    preApprovalId: needsApproval ? randomUUID() : null,
    dateApproved: null,
    completionDetails: null,
  };
  if (needsApproval) {
    move(tenant, request, { state: 'PENDING_PRE_APPROVAL' });
    const workItemNumber = tenant.workItems.size + 1;
    tenant.workItems.put({ ...stamp(), id: randomUUID(), workItemNumber, requestId: request.id, status: 'Active' });
  } else {
    start(appliance, tenant, request);
  }
  return request;
}

export function approve(appliance: Appliance, tenant: Tenant, request: CatalogRequest): void {
  start(appliance, tenant, { ...request, dateApproved: now() });
}

export function reject(tenant: Tenant, request: CatalogRequest, reason: string | null): void {
  move(tenant, request, { state: 'PRE_REJECTED', completionDetails: reason ?? 'The request was rejected.' });
}

function start(appliance: Appliance, tenant: Tenant, request: CatalogRequest): void {
  const started = move(tenant, request, { state: 'IN_PROGRESS' });
  setTimeout(() => finish(tenant, started), appliance.settings.requestDurationMs).unref();
}

function finish(tenant: Tenant, request: CatalogRequest): void {
  try {
    request.fulfil();
    move(tenant, request, { state: 'SUCCESSFUL', completionDetails: 'The request succeeded.' });
  } catch (error) {
    const completionDetails = error instanceof Unfulfillable ? error.message : `System exception: ${error}`;
    move(tenant, request, { state: 'FAILED', completionDetails });
  }
}

function move(tenant: Tenant, request: CatalogRequest, change: Partial<CatalogRequest>): CatalogRequest {
  return tenant.requests.put({ ...request, ...stamp(request), ...change });
}

/** What re-registering its machines can do to a deployment: it runs on, and its request is gone. */
export function loseRequest(tenant: Tenant, id: string): void {
  tenant.requests.remove(id);
  for (const resource of tenant.resources.all()) {
    if (resource.requestId === id) tenant.resources.put({ ...resource, requestId: null });
  }
}
