import { randomUUID } from 'node:crypto';
import type { Appliance } from '../../appliance.js';
import { invalid } from '../../http/errors.js';
import { type Fields, fieldsOf, required, textOf } from '../../http/input.js';
import { page } from '../../http/paging.js';
import { type Call, created, ok, type Routes } from '../../http/router.js';
import { ownTenant } from '../../identity/access.js';
import { displayName } from '../../identity/principals.js';
import type { Tenant } from '../../identity/tenant.js';
import { type Stamps, stamp } from '../../stamps.js';
import { defineTable } from '../../table.js';
import { checkChanged, checkVersion, oneOf, presentPrincipal, readPrincipal, tenantOrganization } from './records.js';

export interface Service extends Stamps {
  readonly id: string;
  readonly name: string;
  readonly description: string | null;
  readonly status: keyof typeof STATUS_NAMES;
  readonly iconId: string;
  readonly owner: string | null;
  readonly supportTeam: string | null;
  /** Hours, change window and new duration. Their formats are unknown, so they are kept as sent. */
  readonly schedule: Fields;
  readonly lastUpdatedBy: string;
}

const STATUS_NAMES = { ACTIVE: 'Active', RETIRED: 'Inactive', DELETED: 'Deleted' };

export const servicesOf = defineTable<Service>('service');

/** There is no DELETE. A service with the status DELETED is missed by a search, but stays in the plain list. */
export function serviceRoutes(appliance: Appliance): Routes {
  return {
    'GET /': (call) => {
      const tenant = ownTenant(appliance, call);
      const all = servicesOf(tenant).all();
      const rows = call.query.$filter ? all.filter(({ status }) => status !== 'DELETED') : all;
      return page(call, rows, { present: (service) => present(tenant, service) });
    },
    'POST /': (call) => {
      const tenant = ownTenant(appliance, call);
      return created(call, servicesOf(tenant).put(readService(tenant, call)).id);
    },
    'GET /:id': (call) => {
      const tenant = ownTenant(appliance, call);
      return ok(present(tenant, servicesOf(tenant).get(call.param('id'))));
    },
    'PUT /:id': (call) => {
      const tenant = ownTenant(appliance, call);
      const previous = servicesOf(tenant).get(call.param('id'));
      if (previous.status === 'DELETED') throw invalid(`The service ${previous.name} is deleted.`);
      checkVersion(call.body, previous);
      const service = readService(tenant, call, previous);
      checkChanged(previous, service);
      servicesOf(tenant).put(service);
      return { status: 200 };
    },
  };
}

/** What an update leaves out is lost. */
function readService(tenant: Tenant, { body, session }: Call, previous?: Service): Service {
  const { tenantRef } = required(fieldsOf(body.organization), 'tenantRef');
  if (tenantRef !== tenant.id) throw invalid(`The service must belong to the tenant ${tenant.id}.`);
  const { hours = null, changeWindow = null, newDuration = null } = body;
  return {
    ...stamp(previous),
    id: previous?.id ?? randomUUID(),
    ...required(body, 'name'),
    description: textOf(body.description),
    status: oneOf(body, 'status', previous ? ['ACTIVE', 'RETIRED', 'DELETED'] : ['ACTIVE', 'RETIRED']),
    iconId: textOf(body.iconId) ?? 'cafe_default_icon_genericService',
    owner: body.owner ? readPrincipal(tenant, body.owner) : null,
    supportTeam: body.supportTeam ? readPrincipal(tenant, body.supportTeam) : null,
    schedule: { hours, changeWindow, newDuration },
    lastUpdatedBy: displayName(session.user),
  };
}

function present(tenant: Tenant, { createdDate: _, lastUpdated, schedule, ...service }: Service): Fields {
  return {
    '@type': 'Service',
    ...service,
    ...schedule,
    statusName: STATUS_NAMES[service.status],
    organization: tenantOrganization(tenant),
    owner: service.owner && presentPrincipal(tenant, service.owner),
    supportTeam: service.supportTeam && presentPrincipal(tenant, service.supportTeam),
    lastUpdatedDate: lastUpdated,
  };
}
