// An entitlement may name only users and groups that belong to its business group, directly or through a group.
import { refLabel } from '../../core/ref.js';
import { quote } from '../../core/text.js';
import { apiPath, type VraClient } from '../../vra/client.js';
import { unlessUnavailable } from '../../vra/errors.js';
import { businessGroupTag, subtenantsPath } from '../business-group/index.js';
import { allMembers, decodeMembers, type Members, readRoles } from '../business-group/members.js';
import { isDeclaredPrincipal } from '../identity/principal-tags.js';
import { groupsOf, isGroup, lookUpPrincipal, parsePrincipal, sameName } from '../identity/principals.js';
import type { Preflight, Problem } from '../kind.js';
import type { Wire } from './codec.js';
import type { Spec } from './schema.js';

type Change = Preflight<Spec, Wire>;

/** An error where `name` is surely outside the business group, and a warning where a group may still hold it. */
export async function checkMembership(vra: VraClient, change: Change, name: string): Promise<Problem[]> {
  const members = await possibleMembers(vra, change);
  if (!members || members.includes(name)) return [];
  const groups = await vra.cache.read(`groups-of/${name}`, 'any', () => groupsOf(vra, vra.tenant, name));
  if (groups?.some((group) => members.includes(group))) return [];
  // The plan may be about to add it to one of these custom groups.
  const customGroups = members.filter((member) => sameName(parsePrincipal(member).domain, vra.tenant));
  if (customGroups.some((group) => isDeclaredPrincipal(group, vra.tenant, vra.tenant, change.isChanging))) return [];

  // The groups that the appliance lists for a user may leave out a custom group in which one of them is nested.
  const isSure = customGroups.length === 0 && (groups !== undefined || (await areAllUsers(vra, members)));
  const group = quote(refLabel(change.spec.businessGroup) ?? '');
  return [
    {
      severity: isSure ? 'error' : 'warning',
      message: isSure
        ? `${quote(name)} does not belong to the business group ${group}, so it cannot be entitled there.`
        : `${quote(name)} was not found in the business group ${group}. Unless it belongs through a group, the step fails.`,
      hint: 'Add it to the members of that business group, or take it out of principals.',
      path: ['principals', name],
    },
  ];
}

/** Those who are members now, and those whom the plan adds. Undefined if either is not known. */
async function possibleMembers(
  vra: VraClient,
  { spec, idOf, specOf, isChanging }: Change,
): Promise<string[] | undefined> {
  const id = idOf(['businessGroup']);
  const isWritten = id === undefined || isChanging(businessGroupTag(refLabel(spec.businessGroup) ?? ''));
  const planned = isWritten ? specOf(['businessGroup']) : {};
  if (!planned) return undefined;
  const added = allMembers(planned.members as Members | undefined);
  if (id === undefined) return added;
  const rows = await vra.cache
    .read(`group-roles/${id}`, 'any', () => readRoles(vra, subtenantsPath(vra) + apiPath`/${id}`))
    .catch(unlessUnavailable);
  // A server may refuse this read with an empty list, which proves nothing.
  return rows?.length ? [...allMembers(decodeMembers(rows)), ...added] : undefined;
}

async function areAllUsers(vra: VraClient, names: readonly string[]): Promise<boolean> {
  const found = await Promise.all(
    names.map((name) => vra.cache.read(`member/${name}`, 'any', () => lookUpPrincipal(vra, vra.tenant, name))),
  );
  return found.every((each) => typeof each === 'object' && !isGroup(each));
}
