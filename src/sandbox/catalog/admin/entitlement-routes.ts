import type { Appliance } from '../../appliance.js';
import { invalid, refusal } from '../../http/errors.js';
import { fieldsOf, listOf, required, textOf } from '../../http/input.js';
import { page } from '../../http/paging.js';
import { type Call, created, NO_CONTENT, ok, type Routes } from '../../http/router.js';
import { holdsAny, ownTenant } from '../../identity/access.js';
import { CATALOG_ADMIN, GROUP_MANAGER, scopeRolesOf, TENANT_ADMIN } from '../../identity/roles.js';
import { searchableOrganization } from '../wire.js';
import { presentEntitlement, readEntitlement } from './entitlement-wire.js';
import { type Entitlement, entitlementsOf, statusOf } from './entitlements.js';
import { checkChanged, checkVersion } from './records.js';

/** For tenant and catalog administrators. A business group manager sees and writes that group's, and no others. */
export function entitlementRoutes(appliance: Appliance): Routes {
  const { asGuide } = appliance;

  /** Answers 403 to a caller who manages no group at all. */
  function authority(call: Call): (groupId: string) => boolean {
    if (holdsAny(appliance, call, TENANT_ADMIN, CATALOG_ADMIN)) return () => true;
    const tenant = ownTenant(appliance, call);
    const managed = tenant.businessGroups
      .all()
      .filter((group) => scopeRolesOf(tenant, group, call.session.user).includes(GROUP_MANAGER));
    if (managed.length === 0) throw refusal(403, 'Access is denied.');
    return (groupId) => managed.some(({ id }) => id === groupId);
  }

  function named(call: Call, id = call.param('id')): Entitlement {
    const manages = authority(call);
    const entitlement = entitlementsOf(ownTenant(appliance, call)).get(id);
    if (!manages(entitlement.organization.subtenantRef)) throw refusal(403, 'Access is denied.');
    return entitlement;
  }

  function read(call: Call, groupId: string, previous?: Entitlement): Entitlement {
    const tenant = ownTenant(appliance, call);
    const group = tenant.businessGroups.find(groupId);
    if (!group) throw invalid(`There is no business group with the id ${groupId}.`);
    return readEntitlement({ tenant, group, asGuide }, call, previous);
  }

  const laterRoutes: Routes = {
    'DELETE /:id': (call) => {
      const entitlement = named(call);
      if (statusOf(entitlement) === 'ACTIVE') throw invalid('An active entitlement cannot be deleted.');
      entitlementsOf(ownTenant(appliance, call)).remove(entitlement.id);
      return NO_CONTENT;
    },
    'POST /order': (call) => {
      const ordered = listOf(call.body.items).map((item) => named(call, textOf(fieldsOf(item).value) ?? ''));
      if (ordered.some(({ organization }) => organization.subtenantRef !== call.query.subtenantId)) {
        throw invalid('The entitlements must belong to the business group in subtenantId.');
      }
      const table = entitlementsOf(ownTenant(appliance, call));
      for (const [index, entitlement] of ordered.entries()) table.put({ ...entitlement, priorityOrder: index + 1 });
      return NO_CONTENT;
    },
  };

  return {
    'GET /': (call) => {
      const manages = authority(call);
      const tenant = ownTenant(appliance, call);
      const rows = entitlementsOf(tenant)
        .all()
        .filter(({ organization }) => manages(organization.subtenantRef));
      return page(call, rows, {
        present: (row) => presentEntitlement(tenant, row, asGuide),
        searchable: (row) => ({
          ...row,
          status: statusOf(row),
          organization: searchableOrganization(row.organization),
        }),
      });
    },
    'POST /': (call) => {
      const manages = authority(call);
      const { subtenantRef } = required(fieldsOf(call.body.organization), 'tenantRef', 'subtenantRef');
      if (!manages(subtenantRef)) throw refusal(403, 'Access is denied.');
      return created(call, entitlementsOf(ownTenant(appliance, call)).put(read(call, subtenantRef)).id);
    },
    'GET /:id': (call) => ok(presentEntitlement(ownTenant(appliance, call), named(call), asGuide)),
    // Whether the business group can change is unknown, so it stays, without a word.
    'PUT /:id': (call) => {
      const previous = named(call);
      checkVersion(call.body, previous);
      const entitlement = read(call, previous.organization.subtenantRef, previous);
      checkChanged(previous, entitlement);
      entitlementsOf(ownTenant(appliance, call)).put(entitlement);
      return { status: 200 };
    },
    ...(asGuide ? {} : laterRoutes),
  };
}
