import { type Static, Type } from '@sinclair/typebox';
import type { FieldChange } from '../../core/plan.js';
import { fields, setOf } from '../../core/schema.js';
import { quote, someOf } from '../../core/text.js';
import { isBefore, releaseOf } from '../../vra/about.js';
import { apiPath, type VraClient } from '../../vra/client.js';
import {
  checkPrincipal,
  type PrincipalId,
  principalName,
  principalText,
  requirePrincipal,
  sameName,
  selfOf,
  unknownSelf,
} from '../identity/principals.js';
import type { Loss, Problem, Tag } from '../kind.js';

export const membersSchema = fields(
  {
    managers: Type.Optional(setOf(principalName(), 'Business group managers.')),
    support: Type.Optional(setOf(principalName(), 'Support users, who act on behalf of other members.')),
    sharedAccess: Type.Optional(setOf(principalName(), "Users who share the group's deployments. From vRA 7.3.")),
    users: Type.Optional(setOf(principalName(), 'Users who request and manage their own deployments.')),
  },
  { description: 'Users and groups by role, as name@domain. Letter case does not count.' },
);
export type Members = Static<typeof membersSchema>;
type Role = keyof Members;

export interface RoleRow {
  name?: string | null;
  scopeRoleRef?: string | null;
  principalId?: PrincipalId[] | null;
}

/** Strongest first. */
const ROLES: Readonly<Record<Role, { id: string; name: string; title: string }>> = {
  managers: { id: 'CSP_SUBTENANT_MANAGER', name: 'Business Group Manager', title: 'manager' },
  support: { id: 'CSP_SUPPORT', name: 'Support User', title: 'support' },
  sharedAccess: {
    id: 'CSP_CONSUMER_WITH_SHARED_ACCESS',
    name: 'com.vmware.csp.core.cafe.identity@csp.scoperole.sharedaccess.user.name',
    title: 'shared access',
  },
  users: { id: 'CSP_CONSUMER', name: 'Basic User', title: 'user' },
};
const ROLE_NAMES = Object.keys(ROLES) as Role[];

export function readRoles(vra: VraClient, groupPath: string): Promise<RoleRow[]> {
  return vra.list<RoleRow>(`${groupPath}/roles`, {
    key: (row) => `${row.scopeRoleRef}/${row.name}`,
    orderBy: ['name asc', ''],
  });
}

export function decodeMembers(rows: readonly RoleRow[]): Members {
  return lowerCased(Object.fromEntries(ROLE_NAMES.map((role) => [role, holders(rows, role).map(principalText)])));
}

export function lowerCased(members: Members): Members {
  return Object.fromEntries(ROLE_NAMES.map((role) => [role, members[role]?.map((name) => name.toLowerCase())]));
}

export function allMembers(members: Members = {}): string[] {
  return ROLE_NAMES.flatMap((role) => members[role] ?? []);
}

/** The `subtenantRoles` of a new group. */
export async function encodeMembers(vra: VraClient, members: Members = {}): Promise<RoleRow[]> {
  const roles = ROLE_NAMES.filter((role) => role !== 'sharedAccess' || members.sharedAccess);
  return Promise.all(
    roles.map(async (role) => ({
      name: ROLES[role].name,
      scopeRoleRef: ROLES[role].id,
      principalId: await lookUp(vra, members[role] ?? []),
    })),
  );
}

/** Adds before it removes, so that a member who changes role is never without one. */
export async function writeMembers(
  vra: VraClient,
  groupPath: string,
  rows: readonly RoleRow[],
  changes: readonly FieldChange[],
): Promise<void> {
  const pathOf = (role: Role): string => `${groupPath}/roles/${ROLES[role].id}/principals`;
  for (const role of ROLE_NAMES) {
    const added = await lookUp(vra, changed(changes, role, 'after'));
    if (added.length > 0) await vra.send({ method: 'POST', path: pathOf(role), json: added });
  }
  for (const role of ROLE_NAMES) {
    const removed = changed(changes, role, 'before');
    for (const member of holders(rows, role).map(principalText)) {
      if (removed.some((name) => sameName(name, member))) await vra.delete(pathOf(role) + apiPath`/${member}`);
    }
  }
}

export async function checkMembers(
  vra: VraClient,
  before: Members = {},
  after: Members = {},
  isProvided: (tag: Tag) => boolean,
): Promise<Problem[]> {
  const lookUps = ROLE_NAMES.flatMap((role) =>
    onlyIn(after, before, role).map((name) =>
      checkPrincipal(vra, { tenant: vra.tenant, name, path: ['members', role, name] }, isProvided),
    ),
  );
  const problems = (await Promise.all(lookUps)).flat();
  if (after.sharedAccess && !before.sharedAccess && isBefore(await releaseOf(vra), 3)) {
    const message = 'The shared access role exists only from vRA 7.3.';
    problems.push({ severity: 'error', message, hint: 'List them under users.', path: ['members', 'sharedAccess'] });
  }
  return problems;
}

/** The roles that members lose. A member who keeps a stronger role loses nothing. */
export async function memberLosses(vra: VraClient, before: Members = {}, after: Members = {}): Promise<Loss[]> {
  const losses = ROLE_NAMES.map(async (role, rank): Promise<Loss[]> => {
    const keepers = new Set(ROLE_NAMES.slice(0, rank + 1).flatMap((each) => after[each] ?? []));
    const removed = (before[role] ?? []).filter((name) => !keepers.has(name));
    if (removed.length === 0) return [];
    return [{ what: roleOf(role, removed), refusal: await ownAccessRefusal(vra, role, removed, keepers) }];
  });
  return (await Promise.all(losses)).flat();
}

/** The roles that go with a deleted group. */
export function allMemberLosses(members: Members = {}): Loss[] {
  return ROLE_NAMES.flatMap((role) => (members[role]?.length ? { what: roleOf(role, members[role]) } : []));
}

function roleOf(role: Role, names: readonly string[]): string {
  return `the ${ROLES[role].title} role of ${someOf(names, 10)}`;
}

async function ownAccessRefusal(
  vra: VraClient,
  role: Role,
  removed: readonly string[],
  keepers: ReadonlySet<string>,
): Promise<Loss['refusal']> {
  const removing = (names: readonly string[]): string => `Removing ${someOf(names.map(quote))} from ${role}`;
  const self = await selfOf(vra);
  if (!self) return unknownSelf(removing(removed), ['members']);
  if (self.names.some((name) => keepers.has(name))) return undefined;
  const mayBeSelf = await Promise.all(removed.map((name) => self.mayBe(name)));
  const own = removed.filter((_, index) => mayBeSelf[index]);
  if (own.length === 0) return undefined;
  return {
    message: `${removing(own)} could take away the access of this run's own user, ${vra.username}.`,
    hint: 'Keep that member, or have another administrator apply the change.',
    path: ['members'],
  };
}

function holders(rows: readonly RoleRow[], role: Role): PrincipalId[] {
  const { id, name } = ROLES[role];
  return rows
    .filter((row) => (row.scopeRoleRef ? row.scopeRoleRef === id : row.name === name))
    .flatMap((row) => row.principalId ?? []);
}

function onlyIn(a: Members, b: Members, role: Role): string[] {
  return (a[role] ?? []).filter((name) => !b[role]?.includes(name));
}

function changed(changes: readonly FieldChange[], role: Role, side: 'before' | 'after'): string[] {
  return changes.flatMap((change) => {
    const member = change[side];
    return change.path[0] === 'members' && change.path[1] === role && typeof member === 'string' ? [member] : [];
  });
}

function lookUp(vra: VraClient, names: readonly string[]): Promise<PrincipalId[]> {
  return Promise.all(names.map((name) => requirePrincipal(vra, vra.tenant, name)));
}
