// What an edit or delete of a custom group takes away, and whether that would take a role from the run's own user.
import { someOf } from '../../core/text.js';
import { apiPath, type VraClient } from '../../vra/client.js';
import { unlessUnavailable } from '../../vra/errors.js';
import { principalRows, principalText, type Self, selfOf, tenantPath, unknownSelf } from '../identity/principals.js';
import { isScoped, type Role, rolesHeldBy } from '../identity/roles.js';
import type { Loss } from '../kind.js';

/** `group` is `name@tenant`. `after` is undefined when the group is deleted. */
export async function memberLosses(
  vra: VraClient,
  group: string,
  before: readonly string[],
  after: readonly string[] | undefined,
): Promise<Loss[]> {
  const kept = new Set(after);
  const removed = before.filter((name) => !kept.has(name));
  if (removed.length === 0) return [];
  const what = `the membership of ${someOf(removed, 10)}`;
  const self = await selfOf(vra);
  const own = self ? await ownMemberships(self, removed) : removed;
  if (own.length === 0 || (self && kept.has(self.names[0] ?? ''))) return [{ what }];
  // A group is deleted only once no business group has it, and BusinessGroup decides whether it may leave one.
  const matters = (role: Role): boolean => after !== undefined || !isScoped(role);
  if ((await rolesGivenBy(vra, group))?.some(matters) === false) return [{ what }];

  const doing = after ? `Removing ${someOf(own)} from ${group}` : `Deleting ${group}`;
  if (!self) return [{ what, refusal: unknownSelf(doing, ['members']) }];
  const message = `${doing} could take away a role of this run's own user, ${vra.username}.`;
  return [{ what, refusal: { message, hint: 'Have another administrator apply this change.', path: ['members'] } }];
}

async function ownMemberships(self: Self, members: readonly string[]): Promise<string[]> {
  const mayBeSelf = await Promise.all(members.map((name) => self.mayBe(name)));
  return members.filter((_, index) => mayBeSelf[index]);
}

/** The roles of the group and of the groups that it is in, or undefined when the appliance will not tell. */
async function rolesGivenBy(vra: VraClient, group: string): Promise<Role[] | undefined> {
  try {
    const parents = await principalRows(vra, tenantPath(vra.tenant) + apiPath`/groups/${group}/parents`);
    const holders = [group, ...parents.map(({ principalId }) => principalText(principalId))];
    return (await Promise.all(holders.map((holder) => rolesHeldBy(vra, vra.tenant, holder)))).flat();
  } catch (error) {
    return unlessUnavailable(error);
  }
}
