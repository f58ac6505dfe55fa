// How objects depend on the users and groups that they name.
import { OWN_TENANT, type Tag, type Tags } from '../kind.js';

/** The domain of every local user, in whichever tenant. */
export const LOCAL_DOMAIN = 'vsphere.local';

/** The kinds that a user or group can come from. */
export const PRINCIPAL_SOURCES = ['IdentityStore', 'LocalUser', 'CustomGroup'];

export function domainTag(domain: string): Tag {
  return `domain:${domain.toLowerCase()}`;
}

/** Provided by a local user or custom group. `principal` is `name@domain`. */
export function principalTag(principal: string, tenant: string = OWN_TENANT): Tag {
  return `principal:${tenant}/${principal}`.toLowerCase();
}

/** The tags of an object that names these users and groups. */
export function namingTags(principals: readonly string[], tenant?: string): Pick<Tags, 'uses' | 'names'> {
  return {
    uses: principals.map((each) => domainTag(each.slice(each.lastIndexOf('@') + 1))),
    names: principals.map((each) => principalTag(each, tenant)),
  };
}

/** Whether the project declares the user or group of `tenant`. Its tag may hold `OWN_TENANT` in place of the run's. */
export function isDeclaredPrincipal(
  principal: string,
  tenant: string,
  runTenant: string,
  isProvided: (tag: Tag) => boolean,
): boolean {
  if (isProvided(principalTag(principal, tenant))) return true;
  if (tenant !== runTenant) return false;
  const ending = `@${tenant}`.toLowerCase();
  const asGroup = principal.toLowerCase().endsWith(ending)
    ? `${principal.slice(0, -tenant.length)}${OWN_TENANT}`
    : principal;
  return isProvided(principalTag(principal)) || isProvided(principalTag(asGroup));
}
