import type { Appliance } from '../appliance.js';
import { invalid } from '../http/errors.js';
import { checkSameId, type Fields, optional, required } from '../http/input.js';
import { page } from '../http/paging.js';
import { NO_CONTENT, ok, type Routes } from '../http/router.js';
import { namedTenant } from './access.js';
import { DEFAULT_TENANT } from './principals.js';
import { newTenant, type Tenant } from './tenant.js';

export function tenantRead(appliance: Appliance): Routes {
  return { 'GET /': (call) => ok(present(namedTenant(appliance, call))) };
}

export function tenantAdministration({ tenants, asGuide }: Appliance): Routes {
  return {
    'GET /': (call) => page(call, tenants.all(), { present }),
    // One call both creates and updates, so a create overwrites a tenant that appeared meanwhile.
    'PUT /:tenant': (call) => {
      const id = call.param('tenant');
      checkSameId(call.body, id);
      const details = {
        ...required(call.body, 'id', 'urlName', 'name'),
        ...optional(call.body, 'description', 'contactEmail'),
      };
      if (!/^[\w.-]+$/.test(details.urlName)) throw invalid(`${details.urlName} cannot be part of a URL.`);
      const previous = tenants.find(id);
      const tenant = previous ? { ...previous, ...details, urlName: previous.urlName } : newTenant(details, asGuide);
      return ok(present(tenants.put(tenant)));
    },
    'DELETE /:tenant': (call) => {
      if (call.param('tenant') === DEFAULT_TENANT) throw invalid('The default tenant cannot be deleted.');
      tenants.remove(call.param('tenant'));
      return NO_CONTENT;
    },
  };
}

function present({ id, urlName, name, description, contactEmail }: Tenant): Fields {
  const defaultTenant = id === DEFAULT_TENANT;
  return { '@type': 'Tenant', id, urlName, name, description, contactEmail, password: null, defaultTenant };
}
