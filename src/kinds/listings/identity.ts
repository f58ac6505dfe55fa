import { refId } from '../../core/ref.js';
import { allGroups, decodeBusinessGroup } from '../identity/business-group.js';
import { knownPrefixes, listMachinePrefixes } from '../identity/machine-prefixes.js';
import { isGroup, listPrincipals, principalText } from '../identity/principals.js';
import { isScoped, listRoles } from '../identity/roles.js';
import { TENANTS, type TenantRow } from '../identity/tenant.js';
import type { Listing } from './listing.js';

export const identityListings: readonly Listing[] = [
  {
    name: 'tenants',
    description: 'The tenants of the appliance.',
    role: 'system administrator',
    accepts: ['filter'],
    rows: async (vra, { filter }) =>
      (await vra.list<TenantRow>(TENANTS, { query: { $filter: filter } })).map((tenant) => ({
        name: tenant.id,
        displayName: tenant.name ?? null,
        description: tenant.description ?? null,
        contactEmail: tenant.contactEmail ?? null,
        default: tenant.defaultTenant === true,
        id: tenant.id,
      })),
  },
  {
    name: 'principals',
    description: 'The users and groups that role assignments and business groups may name.',
    role: 'tenant administrator',
    accepts: [],
    rows: async (vra) =>
      (await listPrincipals(vra, vra.tenant)).map((principal) => ({
        name: principalText(principal.principalId).toLowerCase(),
        type: isGroup(principal) ? 'group' : 'user',
        displayName: principal.name ?? null,
        email: principal.emailAddress ?? null,
        id: principalText(principal.principalId),
      })),
  },
  {
    name: 'roles',
    description: 'The roles that a role assignment may grant.',
    role: 'tenant administrator',
    accepts: [],
    rows: async (vra) =>
      (await listRoles(vra))
        .filter((role) => !isScoped(role))
        .map((role) => ({ name: role.name ?? role.id, description: role.description ?? null, id: role.id })),
  },
  {
    name: 'machine-prefixes',
    description: 'The machine prefixes that a business group may use.',
    role: 'fabric administrator',
    accepts: ['filter'],
    rows: async (vra, { filter }) =>
      (await listMachinePrefixes(vra, filter)).map((prefix) => ({
        name: prefix.name,
        digits: prefix.machineNumberLength ?? null,
        nextNumber: prefix.nextMachineNo ?? null,
        id: prefix.id,
      })),
  },
  {
    name: 'business-groups',
    description: "The business groups of the run's tenant.",
    role: 'tenant administrator',
    accepts: ['filter'],
    async rows(vra, { filter }) {
      const [groups, prefixes] = await Promise.all([allGroups(vra, filter), knownPrefixes(vra)]);
      return groups.map(decodeBusinessGroup).map(({ id, name, spec }) => {
        const prefix = refId(spec.machinePrefix);
        return {
          name,
          description: spec.description ?? null,
          managerEmails: spec.managerEmails?.filter(Boolean) ?? [],
          machinePrefix: prefixes?.find((each) => each.id === prefix)?.name ?? prefix ?? null,
          id,
        };
      });
    },
  },
];
