import type { Appliance } from '../appliance.js';
import { ApiError, notFound } from '../http/errors.js';
import { type Fields, textOf } from '../http/input.js';
import { page } from '../http/paging.js';
import { type Call, ok, type Routes } from '../http/router.js';
import { holdsAny, ownTenant } from '../identity/access.js';
import { findPrincipal, groupsOf } from '../identity/principals.js';
import { APPROVAL_ADMIN, TENANT_ADMIN } from '../identity/roles.js';
import { entriesOf, literalMap } from '../literals.js';
import { stableId } from '../stamps.js';
import { approvalPoliciesOf } from './approval/policies.js';
import { approve, reject } from './lifecycle.js';
import type { WorkItem } from './model.js';

const APPROVE = 'com.vmware.csp.core.approval.action.approve';
const REJECT = 'com.vmware.csp.core.approval.action.reject';

const WORK_ITEM_TYPE = {
  id: 'com.vmware.csp.core.approval.workitem.request',
  name: 'Approval',
  pluralizedName: 'Approvals',
  serviceTypeId: 'com.vmware.csp.core.cafe.approvals',
  actions: [
    { id: APPROVE, name: 'Approve', stateName: 'Approved' },
    { id: REJECT, name: 'Reject', stateName: 'Rejected' },
  ],
  commentsField: 'businessJustification',
};

/** A work item is for its assignees alone. */
export function workItemRoutes(appliance: Appliance): Routes {
  function isApprover(call: Call, { assignees, gate }: WorkItem): boolean {
    if (!assignees) return holdsAny(appliance, call, APPROVAL_ADMIN, TENANT_ADMIN);
    const tenant = ownTenant(appliance, call);
    // Deleting a policy strands the requests that wait for it.
    if (!approvalPoliciesOf(tenant).find(gate.policyId ?? '')) return false;
    const { user } = call.session;
    return assignees.includes(user) || groupsOf(tenant, user).some(({ id }) => assignees.includes(id));
  }

  function named(call: Call): WorkItem {
    const item = ownTenant(appliance, call).workItems.get(call.param('id'));
    if (isApprover(call, item)) return item;
    throw new ApiError(400, {
      code: 12017,
      message: `${call.session.user} is no approver of the work item ${item.id}.`,
    });
  }

  function present(call: Call, { requestId, lastUpdated, gate, assignees, ...item }: WorkItem): Fields {
    const tenant = ownTenant(appliance, call);
    const request = tenant.requests.get(requestId);
    const approvalId = gate.phase === 'pre' ? request.preApprovalId : request.postApprovalId;
    const { requestedItemName, requestedFor, requestedBy, organization } = request;
    return {
      '@type': 'WorkItem',
      ...item,
      assignees: (assignees ?? [call.session.user]).map((principalId) => ({
        principalId,
        principalType: findPrincipal(tenant, principalId)?.members ? 'GROUP' : 'USER',
      })),
      subTenantId: organization.subtenantRef,
      tenantId: organization.tenantRef,
      callbackEntityId: approvalId,
      workItemType: WORK_ITEM_TYPE,
      completedDate: item.status === 'Completed' ? lastUpdated : null,
      assignedDate: item.createdDate,
      assignedOrCompletedDate: lastUpdated,
      serviceId: stableId('approval service'),
      workItemRequest: {
        itemId: approvalId,
        itemName: requestedItemName,
        itemDescription: '',
        itemRequestor: requestedBy,
        itemCost: 0,
        itemData: literalMap({
          approvalId,
          requestInstanceId: requestId,
          requestRef: String(request.requestNumber),
          requestedItemName,
          requestedFor,
          requestedBy,
          requestDescription: request.description,
          requestReasons: request.reasons,
          phase: gate.phase === 'pre' ? 'Pre Approval' : 'Post Approval',
        }),
      },
      availableActions: [],
    };
  }

  return {
    'GET /': (call) => {
      const items = ownTenant(appliance, call)
        .workItems.all()
        .filter((item) => isApprover(call, item));
      return page(call, items, { present: (item) => present(call, item) });
    },
    'GET /:id': (call) => ok(present(call, named(call))),
    'POST /:id/actions/:action': (call) => {
      const item = named(call);
      const action = call.param('action');
      if (action !== APPROVE && action !== REJECT) throw notFound('work item action', action);
      if (item.status === 'Completed') {
        throw new ApiError(400, { code: 12005, message: `The work item ${item.id} is COMPLETED already.` });
      }
      const tenant = ownTenant(appliance, call);
      const reason = textOf(entriesOf(call.body.formData).get('source-businessJustification')?.value);
      if (action === APPROVE) approve(appliance, tenant, item);
      else reject(appliance, tenant, item, reason);
      return { status: 201 };
    },
  };
}
