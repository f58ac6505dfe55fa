import type { Appliance } from './appliance.js';
import { entitlementRoutes } from './catalog/admin/entitlement-routes.js';
import { iconRoutes } from './catalog/admin/icons.js';
import { itemRoutes } from './catalog/admin/items.js';
import { operationRoutes } from './catalog/admin/operations.js';
import { serviceRoutes } from './catalog/admin/services.js';
import { approvalPolicyRoutes } from './catalog/approval/policy-routes.js';
import { catalogItemRoutes } from './catalog/item-routes.js';
import { CONSUMER_API } from './catalog/model.js';
import { requestRoutes } from './catalog/request-routes.js';
import { resourceRoutes } from './catalog/resource-routes.js';
import { workItemRoutes } from './catalog/work-item-routes.js';
import { bundleRoutes } from './content/bundle-routes.js';
import { contentRoutes, propertyGroupRoutes } from './content/content-routes.js';
import { blueprintRoutes } from './content/forms.js';
import { packageRoutes } from './content/package-routes.js';
import { topicRoutes, workflowRoutes } from './events/sources.js';
import { subscriptionRoutes } from './events/subscriptions.js';
import { keyPairRoutes } from './fabric/key-pairs.js';
import { machinePrefixReads, machinePrefixWrites } from './fabric/machine-prefixes.js';
import { networkProfileRoutes } from './fabric/network-profile-routes.js';
import { policyRoutes } from './fabric/policies.js';
import { reservationRoutes } from './fabric/reservation-routes.js';
import { schemaRoutes } from './fabric/schema-routes.js';
import { type Guard, Router } from './http/router.js';
import { anyUser, holding, inTenant } from './identity/access.js';
import { businessGroupReads, businessGroupWrites, membershipRoutes } from './identity/business-group-routes.js';
import { directoryRoutes } from './identity/directory-routes.js';
import { customGroupWrites, localUserWrites } from './identity/local-principal-routes.js';
import { aboutRoutes, loginRoutes } from './identity/login.js';
import { principalRoutes } from './identity/principal-routes.js';
import { grantRoutes, roleRoutes } from './identity/role-routes.js';
import {
  APPROVAL_ADMIN,
  ARCHITECT_ROLES,
  CATALOG_ADMIN,
  IAAS_ADMIN,
  SYSTEM_ADMIN,
  TENANT_ADMIN,
} from './identity/roles.js';
import { tenantAdministration, tenantRead } from './identity/tenant-routes.js';

const GRANTS = '/identity/api/authorization/tenants/:tenant/principals/:principal/roles';
const SUBSCRIPTIONS = '/advanced-designer-service/api/tenants/:tenant/event-broker/subscriptions';
const TENANT = '/identity/api/tenants/:tenant';

/** Which service is where, and who may call it. A new kind is one `mount` of a file like fabric/policies.ts. */
export function createRouter(appliance: Appliance): Router {
  const router = new Router();
  const anyone: Guard = () => undefined;
  // There are no fabric groups here, so the IaaS administrator stands in for the fabric administrator.
  const fabricAdmin = holding(appliance, IAAS_ADMIN);
  const tenantAdmin = holding(appliance, TENANT_ADMIN);
  const eitherAdmin = holding(appliance, TENANT_ADMIN, IAAS_ADMIN);
  const catalogAdmin = holding(appliance, TENANT_ADMIN, CATALOG_ADMIN);
  const approvalAdmin = holding(appliance, TENANT_ADMIN, APPROVAL_ADMIN);
  const architect = holding(appliance, ...ARCHITECT_ROLES.keys());

  router.mount('/identity/api/tokens', anyone, loginRoutes(appliance));
  router.mount('/identity/api/about', anyUser, aboutRoutes(appliance));
  router.mount('/identity/api/tenants', holding(appliance, SYSTEM_ADMIN), tenantAdministration(appliance));
  router.mount(TENANT, inTenant(appliance, tenantAdmin), { ...tenantRead(appliance), ...principalRoutes(appliance) });
  router.mount(`${TENANT}/principals`, inTenant(appliance, tenantAdmin), localUserWrites(appliance));
  router.mount(`${TENANT}/groups`, inTenant(appliance, tenantAdmin), customGroupWrites(appliance));
  router.mount(`${TENANT}/directories`, inTenant(appliance, tenantAdmin), directoryRoutes(appliance));
  router.mount(
    '/identity/api/authorization/roles',
    holding(appliance, TENANT_ADMIN, SYSTEM_ADMIN),
    roleRoutes(appliance),
  );
  router.mount(GRANTS, inTenant(appliance, tenantAdmin), grantRoutes(appliance));
  router.mount(`${TENANT}/subtenants`, inTenant(appliance, anyUser), membershipRoutes(appliance));
  router.mount(`${TENANT}/subtenants`, inTenant(appliance, eitherAdmin), businessGroupReads(appliance));
  router.mount(`${TENANT}/subtenants`, inTenant(appliance, tenantAdmin), businessGroupWrites(appliance));

  router.mount('/reservation-service/api/reservations/policies', fabricAdmin, policyRoutes(appliance));
  router.mount('/reservation-service/api/reservations', fabricAdmin, reservationRoutes(appliance));
  router.mount('/reservation-service/api/data-service/schema', fabricAdmin, schemaRoutes(appliance));
  router.mount('/iaas-proxy-provider/api/keyPairs', fabricAdmin, keyPairRoutes(appliance));
  router.mount('/iaas-proxy-provider/api/network/profiles', fabricAdmin, networkProfileRoutes(appliance));
  router.mount('/iaas-proxy-provider/api/machine-prefixes', eitherAdmin, machinePrefixReads(appliance));
  router.mount('/iaas-proxy-provider/api/machine-prefixes', fabricAdmin, machinePrefixWrites(appliance));

  router.mount('/content-management-service/api', architect, contentRoutes(appliance));
  router.mount('/content-management-service/api/packages', architect, packageRoutes(appliance));
  router.mount('/properties-service/api/propertygroups', eitherAdmin, propertyGroupRoutes(appliance));
  router.mount('/advanced-designer-service/api/content/bundles', architect, bundleRoutes(appliance));
  router.mount('/composition-service/api/blueprints', architect, blueprintRoutes(appliance));

  router.mount('/event-broker-service/api/topics', tenantAdmin, topicRoutes(appliance));
  router.mount('/advanced-designer-service/api/workflows', tenantAdmin, workflowRoutes(appliance));
  router.mount(SUBSCRIPTIONS, inTenant(appliance, tenantAdmin), subscriptionRoutes(appliance));

  router.mount('/catalog-service/api/services', catalogAdmin, serviceRoutes(appliance));
  router.mount('/catalog-service/api/catalogItems', catalogAdmin, itemRoutes(appliance));
  router.mount('/catalog-service/api/icons', catalogAdmin, iconRoutes(appliance));
  router.mount('/catalog-service/api/resourceOperations', catalogAdmin, operationRoutes(appliance));
  router.mount('/catalog-service/api/entitlements', anyUser, entitlementRoutes(appliance));
  router.mount('/approval-service/api', approvalAdmin, approvalPolicyRoutes(appliance));

  router.mount(CONSUMER_API, anyUser, { ...catalogItemRoutes(appliance), ...resourceRoutes(appliance) });
  router.mount(`${CONSUMER_API}/requests`, anyUser, requestRoutes(appliance));
  router.mount('/workitem-service/api/workitems', anyUser, workItemRoutes(appliance));
  return router;
}
