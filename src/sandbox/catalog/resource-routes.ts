import { randomUUID } from 'node:crypto';
import type { Appliance } from '../appliance.js';
import { notFound, refusal } from '../http/errors.js';
import { type Fields, fieldsOf, optional, required } from '../http/input.js';
import { page } from '../http/paging.js';
import { type Call, created, ok, type Reply, type Routes } from '../http/router.js';
import { holdsAny, ownTenant } from '../identity/access.js';
import { TENANT_ADMIN } from '../identity/roles.js';
import { type Action, change } from './action.js';
import { actionId, presentAction } from './actions.js';
import { gatesFor } from './approval/gates.js';
import { submit } from './lifecycle.js';
import { CONSUMER_API, DEPLOYMENT, type Order, type Resource, Unfulfillable } from './model.js';
import { actionPermit, offeredActions } from './permits.js';
import { presentResource, presentView, searchableResource as searchable } from './resource-shapes.js';
import { isOfType, resourceTypeRows } from './resource-types.js';
import { visible } from './visibility.js';
import { invalidRequest, requestDataOf } from './wire.js';

const REQUEST_TYPE = 'com.vmware.vcac.catalog.domain.request.CatalogResourceRequest';

export function resourceRoutes(appliance: Appliance): Routes {
  const { asGuide } = appliance;
  const allowed = (call: Call, rows = ownTenant(appliance, call).resources.all()): readonly Resource[] =>
    visible(appliance, call, rows, ({ owner }) => [owner]);
  const list = (call: Call, rows: readonly Resource[]): Reply =>
    page(call, rows, { present: (resource) => presentResource(appliance, call, resource), searchable });

  // A manager's own list and the list of the groups that it manages are two lists.
  function listedViews(call: Call): readonly Resource[] {
    const rows = allowed(call);
    if (holdsAny(appliance, call, TENANT_ADMIN)) return rows;
    if (call.query.managedOnly !== 'true') return rows.filter(({ owner }) => owner === call.session.user);
    return visible(appliance, call, rows, () => []);
  }

  function listOfType(call: Call): Reply {
    const typeId = call.param('type');
    if (!resourceTypeRows().some(({ id }) => id === typeId)) throw notFound('resource type', typeId);
    const rows = allowed(call).filter((resource) => isOfType(resource, typeId));
    return list(call, rows);
  }

  function named(call: Call): Resource {
    const [resource] = allowed(call, [ownTenant(appliance, call).resources.get(call.param('id'))]);
    if (!resource) throw notFound('resource', call.param('id'));
    return resource;
  }

  function namedAction(call: Call, resource: Resource): Action {
    const action = offeredActions(appliance, call, resource).find(
      (each) => actionId(each, resource) === call.param('action'),
    );
    if (!action) throw invalidRequest(`The action ${call.param('action')} is not available for ${resource.name}.`);
    return action;
  }

  /** These routes came with vRA 7.5. */
  function namedDeployment(call: Call): Resource {
    if (asGuide) throw refusal(404, `Nothing is served at ${call.path}.`);
    const resource = named(call);
    if (resource.typeId !== DEPLOYMENT) throw notFound('deployment', resource.id);
    return resource;
  }

  const presentDeployment = ({ id, name, description }: Resource): Fields => ({ id, name, description });

  return {
    'GET /deployments/:id': (call) => ok(presentDeployment(namedDeployment(call))),
    // It takes effect at once, and the request that provisioned the deployment keeps the old description.
    'PUT /deployments/:id': (call) => {
      const texts = { ...required(call.body, 'name'), ...optional(call.body, 'description') };
      change(ownTenant(appliance, call), namedDeployment(call), texts);
      return ok(presentDeployment(namedDeployment(call)));
    },
    'GET /resourceTypes': (call) => page(call, resourceTypeRows()),
    // The guide lists the resources of a type under both paths.
    'GET /resourceTypes/:type': listOfType,
    'GET /resources/types/:type': listOfType,
    'GET /resources': (call) => list(call, allowed(call)),
    'GET /resources/:id': (call) => ok(presentResource(appliance, call, named(call))),
    'GET /resourceViews': (call) => {
      const extras = {
        withData: call.query.withExtendedData === 'true',
        withOperations: call.query.withOperations === 'true',
      };
      return page(call, listedViews(call), {
        present: (resource) => presentView(appliance, call, resource, extras),
        searchable,
      });
    },
    'GET /resourceViews/:id': (call) => ok(presentView(appliance, call, named(call))),
    'GET /resources/:id/actions': (call) => {
      const resource = named(call);
      const rows = offeredActions(appliance, call, resource).map((action) => presentAction(action, resource));
      return page(call, rows, { present: (row) => ({ '@type': 'ConsumerResourceOperation', ...row }) });
    },
    'GET /resources/:id/actions/:action/requests/template': (call) => {
      const resource = named(call);
      return ok({
        type: REQUEST_TYPE,
        resourceId: resource.id,
        actionId: call.param('action'),
        description: null,
        ...(asGuide ? {} : { reasons: null }),
        data: namedAction(call, resource).template({ appliance, tenant: ownTenant(appliance, call), resource }),
      });
    },
    // The answer has no body: the new request is known by `Location` alone.
    'POST /resources/:id/actions/:action/requests': (call) => {
      const tenant = ownTenant(appliance, call);
      const resource = named(call);
      const action = namedAction(call, resource);
      if (call.body.type !== REQUEST_TYPE) throw invalidRequest(`The type of the request must be ${REQUEST_TYPE}.`);
      const earlier = tenant.requests
        .all()
        .find(
          ({ subject, completionDetails }) =>
            completionDetails === null && fieldsOf(subject.resourceRef).id === resource.id,
        );
      if (earlier)
        throw invalidRequest(`Request ${earlier.requestNumber} must be completed before we accept new request.`);
      const data = fieldsOf(call.body.data);
      const order: Order = {
        id: randomUUID(),
        ...optional(call.body, 'description', 'reasons'),
        requestedFor: resource.owner,
        requestedBy: call.session.user,
        organization: resource.organization,
        requestedItemName: `${action.name} - ${resource.name}`,
        requestData: requestDataOf(action.readsBackAs?.(resource, data) ?? data),
        permit: actionPermit(appliance, call, resource, action),
        subject: {
          '@type': 'ResourceActionRequest',
          iconId: 'cafe_default_icon_genericResourceOperation',
          resourceRef: { id: resource.id, label: resource.name },
          resourceActionRef: { id: call.param('action'), label: action.name },
        },
        fulfil() {
          const current = tenant.resources.find(resource.id);
          if (!current) throw new Unfulfillable(`${resource.name} no longer exists.`);
          action.run({ appliance, tenant, resource: current }, data, order.id);
        },
      };
      const byBlueprint = action.destroys === true && resource.destroyNeedsApproval;
      submit(appliance, tenant, order, gatesFor(tenant, order, data, byBlueprint));
      return created(call, order.id, `${CONSUMER_API}/requests`);
    },
  };
}
