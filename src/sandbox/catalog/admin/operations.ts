import type { Appliance } from '../../appliance.js';
import type { ContentItem } from '../../content/item.js';
import { notFound } from '../../http/errors.js';
import { type Fields, fieldsOf, textOf } from '../../http/input.js';
import { page } from '../../http/paging.js';
import { ok, type Routes } from '../../http/router.js';
import { ownTenant } from '../../identity/access.js';
import type { Tenant } from '../../identity/tenant.js';
import { stableId } from '../../stamps.js';
import { DEPLOYMENT, type Labelled, MACHINE, NETWORK } from '../model.js';
import { searchableRef } from '../wire.js';

/** A day-2 action, as an entitlement names it. Only some of them can be run here. */
export interface Operation {
  readonly id: string;
  readonly name: string;
  readonly externalId: string;
  readonly type: 'ACTION' | 'EXTENSION';
  readonly targetResourceTypeRef: Labelled;
}

const ON_DEPLOYMENT = { id: DEPLOYMENT, label: 'Deployment' };
const ON_MACHINE = { id: 'Infrastructure.Machine', label: 'Machine' };
const ON_VIRTUAL_MACHINE = { id: MACHINE, label: 'Virtual Machine' };

const BUILT_IN: readonly (readonly [name: string, target: Labelled, externalId: string])[] = [
  ['Change Lease', ON_DEPLOYMENT, 'composition.resource.action.deployment.changelease'],
  ['Change Owner', ON_DEPLOYMENT, 'composition.resource.action.deployment.changeowner'],
  ['Destroy', ON_DEPLOYMENT, 'composition.resource.action.deployment.destroy'],
  ['Scale In', ON_DEPLOYMENT, 'composition.resource.action.deployment.scalein'],
  ['Scale Out', ON_DEPLOYMENT, 'composition.resource.action.deployment.scaleout'],
  ['Cancel Reconfigure', ON_MACHINE, 'Infrastructure.Machine.Action.CancelReconfigure'],
  ['Change Lease', ON_MACHINE, 'Infrastructure.Machine.Action.ChangeLease'],
  ['Connect using SSH', ON_MACHINE, 'csp.places.iaas.item.window.ConnectViaSsh'],
  ['Execute Reconfigure', ON_MACHINE, 'Infrastructure.Machine.Action.ExecuteReconfigure'],
  ['Expire', ON_MACHINE, 'Infrastructure.Machine.Action.Expire'],
  ['Power Off', ON_MACHINE, 'Infrastructure.Machine.Action.PowerOff'],
  ['Power On', ON_MACHINE, 'Infrastructure.Machine.Action.PowerOn'],
  ['Reboot', ON_MACHINE, 'Infrastructure.Machine.Action.Reboot'],
  ['Reconfigure', ON_MACHINE, 'Infrastructure.Machine.Action.Reconfigure'],
  ['Destroy', ON_VIRTUAL_MACHINE, 'Infrastructure.Virtual.Action.Destroy'],
  ['Destroy', { id: NETWORK, label: 'Existing Network' }, `${NETWORK}.Action.Destroy`],
];

/** The built-in actions and the tenant's published XaaS actions. Ids differ between tenants, as between servers. */
export function operationsOf(tenant: Tenant): Operation[] {
  const imported = tenant.contents
    .all()
    .filter(({ contentTypeId, document }) => contentTypeId.endsWith('-resource-action') && document.status !== 'DRAFT')
    .map((action) => [action.name, targetOf(tenant, action), `${tenant.id}!::!${action.contentId}`] as const);
  return [...BUILT_IN, ...imported].map(([name, targetResourceTypeRef, externalId]) => ({
    id: stableId(tenant.id, externalId),
    name,
    externalId,
    type: externalId.startsWith('csp.places.') ? 'EXTENSION' : 'ACTION',
    targetResourceTypeRef,
  }));
}

/** An action on a custom resource type targets that type; one on a resource mapping targets machines. */
function targetOf(tenant: Tenant, { document }: ContentItem): Labelled {
  const typeId = textOf(fieldsOf(fieldsOf(fieldsOf(document.inputParameter).resourceType).id).id);
  const type = tenant.contents
    .all()
    .find(({ contentTypeId, contentId }) => contentTypeId.endsWith('-resource-type') && contentId === typeId);
  return type ? { id: `${tenant.id}!::!${type.contentId}`, label: type.name } : ON_VIRTUAL_MACHINE;
}

export function operationRoutes(appliance: Appliance): Routes {
  const present = (operation: Operation): Fields => ({
    '@type': 'ResourceOperation',
    ...operation,
    description: operation.name,
    status: 'PUBLISHED',
  });
  return {
    'GET /': (call) =>
      page(call, operationsOf(ownTenant(appliance, call)), {
        present,
        searchable: (row) => ({ ...row, targetResourceType: searchableRef(row.targetResourceTypeRef) }),
      }),
    'GET /:id': (call) => {
      const operation = operationsOf(ownTenant(appliance, call)).find(({ id }) => id === call.param('id'));
      if (!operation) throw notFound('resource operation', call.param('id'));
      return ok(present(operation));
    },
  };
}
