import type { Appliance } from './appliance.js';
import { settleItems } from './catalog/admin/items.js';
import { importItems } from './content/import.js';
import { BLUEPRINT } from './content/item.js';
import { machinePrefixesOf } from './fabric/machine-prefixes.js';
import { ADMINISTRATOR, DEFAULT_TENANT, PASSWORD, SYSTEM_ADMINISTRATOR } from './identity/principals.js';
import { APPROVAL_ADMIN, SYSTEM_ADMIN, TENANT_ROLES } from './identity/roles.js';
import { newTenant, type Tenant } from './identity/tenant.js';
import { literalMap } from './literals.js';
import { stableId } from './stamps.js';

export const MAIN_TENANT = 'acme';

const CENTOS = {
  id: 'centos',
  name: 'centos',
  description: 'A CentOS machine',
  status: 'PUBLISHED',
  properties: { _leaseDays: { default: 7, min: 1, max: 365 } },
  components: {
    vm: {
      type: 'Infrastructure.CatalogItem.Machine.Virtual.vSphere',
      data: {
        _cluster: { default: 1, min: 1, max: 3 },
        cpu: { default: 1, min: 1, max: 4 },
        memory: { default: 1024, min: 512, max: 8192 },
        storage: { default: 16, min: 16, max: 100 },
      },
    },
  },
  layout: { vm: '0,0' },
};

/** What an appliance holds before anyone has called it. */
export function seed(appliance: Appliance): void {
  const add = (id: string, name: string): Tenant =>
    appliance.tenants.put(
      newTenant({ id, urlName: id, name, description: null, contactEmail: null }, appliance.asGuide),
    );

  addSystemAdministrator(add(DEFAULT_TENANT, DEFAULT_TENANT));
  const main = add(MAIN_TENANT, 'Acme');
  const other = add('other', 'Other');
  for (const tenant of [main, other]) tenant.grants.set(ADMINISTRATOR, new Set(TENANT_ROLES.keys()));
  main.grants.set('cloud-ops@example.com', new Set([APPROVAL_ADMIN]));

  for (const name of ['Development', 'Finance', 'Quality Engineering']) addBusinessGroup(main, name);
  addBusinessGroup(other, 'Operations');

  main.stores.set('example.com', {
    domain: 'example.com',
    name: 'Example directory',
    description: null,
    alias: null,
    type: 'LDAP',
    url: 'ldap://ldap.example.com:389',
    userNameDn: 'cn=vra,ou=services,dc=example,dc=com',
    hasPassword: true,
    groupBaseSearchDns: ['ou=groups,dc=example,dc=com'],
    userBaseSearchDns: ['ou=people,dc=example,dc=com'],
    options: {},
  });

  importItems(main, [{ contentTypeId: BLUEPRINT, contentId: CENTOS.id, document: CENTOS, declared: [] }], appliance);
  settleItems(main);

  for (const name of ['dev-', 'prod-']) {
    const id = stableId('prefix', name);
    machinePrefixesOf(appliance).put({ id, name, machineNumberLength: 3, nextMachineNo: 1, tenantId: null });
  }
}

function addSystemAdministrator(tenant: Tenant): void {
  const id = SYSTEM_ADMINISTRATOR;
  const names = { name: 'Administrator Example', firstName: 'Administrator', lastName: 'Example' };
  const profile = { ...names, emailAddress: id, description: null, locked: false, disabled: false };
  tenant.localUsers.set(id, { id, login: 'administrator', password: PASSWORD, profile });
  tenant.grants.set(id, new Set([SYSTEM_ADMIN]));
}

function addBusinessGroup(tenant: Tenant, name: string): void {
  tenant.businessGroups.put({
    id: stableId('business group', tenant.id, name),
    name,
    description: null,
    extensionData: literalMap({ 'iaas-manager-emails': ADMINISTRATOR }),
    members: new Map(),
  });
}
