import { CONSUMER, GROUPS, PATHS, rawClient, TENANTS } from '../support/raw.js';

/** Every object on the appliance by raw requests, as `{ address, id, row }`. */
export async function census({ raw, sandbox }) {
  const rowsOf = async (kind, listing, nameOf = (row) => row.name, idOf = (row) => row.id) =>
    (await listing).filter(nameOf).map((row) => ({ address: `${kind}/${nameOf(row)}`, id: String(idOf(row)), row }));
  const marker = (row) => !row.parentResourceId && /^\[vraform:(.*?)\]/.exec(row.description ?? '')?.[1];
  const roles = await raw.list('/identity/api/authorization/tenants/acme/principals/bob@example.com/roles');
  const granted = roles.filter(({ id }) => id === 'CSP_TENANT_ADMIN');
  const lists = await Promise.all([
    ...Object.entries(PATHS).map(([kind, path]) => rowsOf(kind, raw.list(path))),
    rowsOf('BusinessGroup', raw.list(GROUPS)),
    rowsOf(
      'IdentityStore',
      raw.list(`${TENANTS}/acme/directories`, 'domain'),
      (row) => row.domain,
      (row) => row.domain,
    ),
    rowsOf('Tenant', rawClient(sandbox.systemEnv).list(TENANTS), (row) => row.id),
    rowsOf('RoleAssignment', granted, () => 'bob@example.com'),
    rowsOf('Deployment', raw.list(`${CONSUMER}/resourceViews`, 'name'), marker, (row) => row.resourceId),
  ]);
  return lists.flat();
}
