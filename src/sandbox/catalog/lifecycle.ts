import { randomUUID } from 'node:crypto';
import type { Appliance } from '../appliance.js';
import type { Tenant } from '../identity/tenant.js';
import { now, stamp } from '../stamps.js';
import { type CatalogRequest, type Gate, type Order, Unfulfillable, type WorkItem } from './model.js';
import { dispose } from './provisioning.js';

/** Returns the request as it was submitted; by the first poll it is waiting for approval or in progress. */
export function submit(appliance: Appliance, tenant: Tenant, order: Order, gates: readonly Gate[]): CatalogRequest {
  const approvalId = (phase: Gate['phase']): string | null =>
    gates.some((gate) => gate.phase === phase) ? randomUUID() : null;
  const request: CatalogRequest = {
    ...order,
    ...stamp(),
    requestNumber: ++tenant.counters.requests,
    state: 'SUBMITTED',
    gates,
    preApprovalId: approvalId('pre'),
    postApprovalId: approvalId('post'),
    dateApproved: null,
    completionDetails: null,
  };
  beforeWork(appliance, tenant, request);
  return request;
}

/** The request moves on once its level has no open work item left. */
export function approve(appliance: Appliance, tenant: Tenant, item: WorkItem): void {
  complete(tenant, item);
  if (openItems(tenant, item.requestId).length > 0) return;
  const request = tenant.requests.get(item.requestId);
  const passed = { ...request, gates: request.gates.slice(1), dateApproved: now() };
  if (item.gate.phase === 'pre') beforeWork(appliance, tenant, passed);
  else afterWork(tenant, passed);
}

/** One refusal ends the request. After the work, it takes back what was built. */
export function reject(appliance: Appliance, tenant: Tenant, item: WorkItem, reason: string | null): void {
  for (const open of openItems(tenant, item.requestId)) complete(tenant, open);
  for (const { id, requestId } of tenant.resources.all()) {
    if (requestId === item.requestId) dispose(appliance, tenant, id);
  }
  move(tenant, tenant.requests.get(item.requestId), {
    state: item.gate.phase === 'pre' ? 'PRE_REJECTED' : 'POST_REJECTED',
    completionDetails: reason ?? 'The request was rejected.',
  });
}

function beforeWork(appliance: Appliance, tenant: Tenant, request: CatalogRequest): void {
  const [gate] = request.gates;
  if (gate?.phase === 'pre') {
    hold(tenant, request, gate);
    return;
  }
  const started = move(tenant, request, { state: 'IN_PROGRESS' });
  setTimeout(() => work(tenant, started), appliance.settings.requestDurationMs).unref();
}

function work(tenant: Tenant, request: CatalogRequest): void {
  try {
    request.fulfil();
    afterWork(tenant, request);
  } catch (error) {
    const completionDetails = error instanceof Unfulfillable ? error.message : `System exception: ${error}`;
    move(tenant, request, { state: 'FAILED', completionDetails });
  }
}

function afterWork(tenant: Tenant, request: CatalogRequest): void {
  const [gate] = request.gates;
  if (gate) hold(tenant, request, gate);
  else move(tenant, request, { state: 'SUCCESSFUL', completionDetails: 'The request succeeded.' });
}

/** Under ANY the approvers share one work item; under ALL each has their own. */
function hold(tenant: Tenant, request: CatalogRequest, gate: Gate): void {
  move(tenant, request, { state: gate.phase === 'pre' ? 'PENDING_PRE_APPROVAL' : 'PENDING_POST_APPROVAL' });
  const { approvers, mode } = gate;
  for (const assignees of approvers && mode === 'ALL' ? approvers.map((approver) => [approver]) : [approvers]) {
    const numbered = { ...stamp(), id: randomUUID(), workItemNumber: tenant.workItems.size + 1 };
    tenant.workItems.put({ ...numbered, requestId: request.id, status: 'Active', gate, assignees });
  }
}

function openItems(tenant: Tenant, requestId: string): WorkItem[] {
  return tenant.workItems.all().filter((item) => item.requestId === requestId && item.status === 'Active');
}

function complete(tenant: Tenant, item: WorkItem): void {
  tenant.workItems.put({ ...item, ...stamp(item), status: 'Completed' });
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
