import { isGroup, listPrincipals, principalText } from '../identity/principals.js';
import { isScoped, listRoles } from '../identity/roles.js';
import { listMachinePrefixes } from '../machine-prefix/list.js';
import type { Listing } from './listing.js';

export const identityListings: readonly Listing[] = [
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
];
