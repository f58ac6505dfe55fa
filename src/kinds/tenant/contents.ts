import { normalText } from '../../core/text.js';
import type { VraClient } from '../../vra/client.js';
import { unlessUnavailable } from '../../vra/errors.js';
import { isLocalUser, listDirectories, principalRows, tenantPath } from '../identity/principals.js';
import type { Loss } from '../kind.js';

const IN_GROUPS = ['Reservation', 'Entitlement', 'Deployment'];

/**
 * What goes when a tenant is deleted. From outside, the system administrator sees only its directories, local users and
 * business groups. A machine needs a business group, so a tenant without one has no machines.
 */
export async function contentsOf(vra: VraClient, tenant: string): Promise<Loss[]> {
  const [stores, users, groups] = await Promise.all([
    listDirectories(vra, tenant).catch(unlessUnavailable),
    principalRows(vra, `${tenantPath(tenant)}/principals`, { localUsersOnly: true }).catch(unlessUnavailable),
    vra.list<{ name: string }>(`${tenantPath(tenant)}/subtenants`).catch(unlessUnavailable),
  ]);
  const seen = (kind: string, name: string): Loss => {
    const address = `${kind}/${name} (${tenant})`;
    return { what: address, object: { kind, name, address } };
  };
  const losses: Loss[] = [
    ...(stores?.map(({ domain }) => seen('IdentityStore', domain.toLowerCase())) ?? [
      { what: 'its identity stores, which this user cannot list', unseen: ['IdentityStore'] },
    ]),
    ...(users?.filter(isLocalUser).map(({ principalId }) => seen('LocalUser', principalId.name.toLowerCase())) ?? [
      { what: 'its local users, which this user cannot list', unseen: ['LocalUser'] },
    ]),
    ...(groups?.map(({ name }) => seen('BusinessGroup', normalText(name))) ?? [
      { what: 'its business groups, which this user cannot list', unseen: ['BusinessGroup'], destroys: true },
    ]),
    ...(groups?.length === 0
      ? []
      : [
          {
            what: 'any reservations, entitlements and machines of its business groups',
            unseen: IN_GROUPS,
            destroys: true,
          },
        ]),
    {
      what: 'all else that is in it, such as roles, blueprints and the catalog, which cannot be listed from outside',
      unseen: [
        'CustomGroup',
        'RoleAssignment',
        'MachinePrefix',
        'ContentPackage',
        'Service',
        'CatalogItem',
        'ApprovalPolicy',
      ],
    },
  ];
  return losses.map((loss) => ({ ...loss, irreversible: true }));
}
