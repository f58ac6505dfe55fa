import type { IdentityStore, Tenant } from './tenant.js';

export const DEFAULT_TENANT = 'vsphere.local';
export const SYSTEM_ADMINISTRATOR = 'administrator@vsphere.local';
export const ADMINISTRATOR = 'admin@example.com';
export const PASSWORD = 'Sandb0x-Passw0rd';

export interface Principal {
  /** `name@domain`, in lower case. */
  readonly id: string;
  /** Set for groups only. */
  readonly members?: readonly string[];
}

const EXAMPLE_DIRECTORY: readonly Principal[] = [
  ...['admin', 'alice', 'bob', 'carol', 'viewer'].map((name) => ({ id: `${name}@example.com` })),
  { id: 'cloud-ops@example.com', members: ['carol@example.com'] },
];

/** The administrator is known in every tenant, so that a new one can be handed over before it has a store. */
export function principalsOf(tenant: Tenant): Principal[] {
  const linked = [...tenant.stores.values()].flatMap(directoryOf).filter(({ id }) => id !== ADMINISTRATOR);
  return [{ id: ADMINISTRATOR }, ...tenant.localUsers.values(), ...linked, ...tenant.customGroups.values()];
}

function directoryOf(store: IdentityStore): readonly Principal[] {
  // A store that has lost its password can no longer bind.
  if (!store.hasPassword) return [];
  const domain = store.domain.toLowerCase();
  if (domain === 'example.com') return EXAMPLE_DIRECTORY;
  return ['admin', 'alice', 'bob'].map((name) => ({ id: `${name}@${domain}` }));
}

/** Ignores letter case, and takes a store's alias for its domain. */
export function findPrincipal(tenant: Tenant, text: string): Principal | undefined {
  const { name, domain } = principalId(text.toLowerCase());
  const aliased = [...tenant.stores.values()].find((store) => store.alias?.toLowerCase() === domain);
  const principals = principalsOf(tenant);
  const inDomain = (candidate = ''): Principal | undefined =>
    principals.find(({ id }) => id === `${name}@${candidate.toLowerCase()}`);
  return inDomain(domain) ?? inDomain(aliased?.domain);
}

export function directGroupsOf(tenant: Tenant, id: string): Principal[] {
  return principalsOf(tenant).filter((principal) => principal.members?.includes(id));
}

/** Also the groups that those groups are in. */
export function groupsOf(tenant: Tenant, id: string): Principal[] {
  const groups = new Set(directGroupsOf(tenant, id));
  for (const group of groups) for (const parent of directGroupsOf(tenant, group.id)) groups.add(parent);
  return [...groups];
}

export function principalId(id: string): { domain: string; name: string } {
  const at = id.lastIndexOf('@');
  return at < 0 ? { domain: '', name: id } : { domain: id.slice(at + 1), name: id.slice(0, at) };
}

export function displayName(id: string): string {
  const { name } = principalId(id);
  return `${name.charAt(0).toUpperCase()}${name.slice(1)} Example`;
}
