import type { Appliance } from '../appliance.js';
import { ApiError, notFound } from '../http/errors.js';
import { type Fields, textOf } from '../http/input.js';
import { page } from '../http/paging.js';
import { type Call, ok, type Routes } from '../http/router.js';
import { holdsAny, ownTenant } from '../identity/access.js';
import { APPROVAL_ADMIN, TENANT_ADMIN } from '../identity/roles.js';
import { entriesOf, literalMap } from '../literals.js';
import { stableId, stamp } from '../stamps.js';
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

/** Approval and tenant administrators are the approvers of every request. */
export function workItemRoutes(appliance: Appliance): Routes {
  const isApprover = (call: Call): boolean => holdsAny(appliance, call, APPROVAL_ADMIN, TENANT_ADMIN);

  function named(call: Call): WorkItem {
    const item = ownTenant(appliance, call).workItems.get(call.param('id'));
    if (isApprover(call)) return item;
    throw new ApiError(400, {
      code: 12017,
      message: `${call.session.user} is no approver of the work item ${item.id}.`,
    });
  }

  function present(call: Call, { requestId, lastUpdated, ...item }: WorkItem): Fields {
    const request = ownTenant(appliance, call).requests.get(requestId);
    const { requestedItemName, requestedFor, requestedBy, organization } = request;
    return {
      '@type': 'WorkItem',
      ...item,
      assignees: [{ principalId: call.session.user, principalType: 'USER' }],
      subTenantId: organization.subtenantRef,
      tenantId: organization.tenantRef,
      callbackEntityId: request.preApprovalId,
      workItemType: WORK_ITEM_TYPE,
      completedDate: item.status === 'Completed' ? lastUpdated : null,
      assignedDate: item.createdDate,
      assignedOrCompletedDate: lastUpdated,
      serviceId: stableId('approval service'),
      workItemRequest: {
        itemId: request.preApprovalId,
        itemName: requestedItemName,
        itemDescription: '',
        itemRequestor: requestedBy,
        itemCost: 0,
        itemData: literalMap({
          approvalId: request.preApprovalId,
          requestInstanceId: requestId,
          requestRef: String(request.requestNumber),
          requestedItemName,
          requestedFor,
          requestedBy,
          requestDescription: request.description,
          requestReasons: request.reasons,
          phase: 'Pre Approval',
        }),
      },
      availableActions: [],
    };
  }

  return {
    'GET /': (call) => {
      const items = isApprover(call) ? ownTenant(appliance, call).workItems.all() : [];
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
      tenant.workItems.put({ ...item, ...stamp(item), status: 'Completed' });
      const request = tenant.requests.get(item.requestId);
      if (action === APPROVE) approve(appliance, tenant, request);
      else reject(tenant, request, textOf(entriesOf(call.body.formData).get('source-businessJustification')?.value));
      return { status: 201 };
    },
  };
}
