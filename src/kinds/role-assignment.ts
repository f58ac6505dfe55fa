import { type Static, Type } from '@sinclair/typebox';
import { VraformError } from '../core/errors.js';
import type { FieldChange } from '../core/plan.js';
import { fields, setOf } from '../core/schema.js';
import { nearestHint, quote } from '../core/text.js';
import { apiPath, type VraClient } from '../vra/client.js';
import { hasStatus, unlessUnavailable } from '../vra/errors.js';
import { namingTags, PRINCIPAL_SOURCES } from './identity/principal-tags.js';
import {
  ACCESS_TAG,
  checkPrincipal,
  findPrincipal,
  listPrincipals,
  PRINCIPAL_PATTERN,
  type Principal,
  principalText,
  requirePrincipal,
  selfOf,
  unknownSelf,
} from './identity/principals.js';
import {
  effectiveRoles,
  type Holdings,
  holdingsOf,
  idsOfRole,
  isScoped,
  listRoles,
  rolesPath,
  usualId,
} from './identity/roles.js';
import {
  checkLowerCase,
  checkTenant,
  parseScopedId,
  sameTenant,
  scopedId,
  speltAs,
  tenantField,
  tenantInSpec,
  tenantOf,
  tenantTags,
} from './identity/tenant-scope.js';
import type { Kind, Live, Loss, Observation, Problem } from './kind.js';
import { refuseLosses } from './losses.js';

const schema = fields(
  {
    tenant: tenantField,
    roles: setOf(Type.String({ minLength: 1 }), 'Role ids, as `vraform get roles` lists them.', { minItems: 1 }),
  },
  { description: 'The tenant-wide roles of one user or group. metadata.name is the principal, as name@domain.' },
);
type Spec = Static<typeof schema>;
/** `principal` is as the server spells it. */
type Raw = Holdings & { readonly tenant: string; readonly principal: string };
type Assignment = Live<Spec, Raw>;

function decode(vra: VraClient, tenant: string, found: Principal, holdings: Holdings): Assignment | undefined {
  if (holdings.direct.length + holdings.inherited.length === 0) return undefined;
  const principal = principalText(found.principalId);
  const name = principal.toLowerCase();
  return {
    id: scopedId(tenant, name),
    name,
    spec: { tenant: tenantInSpec(vra, tenant), roles: [...holdings.direct] },
    raw: { ...holdings, tenant, principal },
    implied: holdings.direct.length === 0,
  };
}

async function read(vra: VraClient, id: string): Promise<Assignment | undefined> {
  const { tenant, name } = parseScopedId(id);
  const principal = await findPrincipal(vra, tenant, name);
  const live = principal && decode(vra, tenant, principal, await holdingsOf(vra, tenant, principal));
  // bob@alias finds the roles of bob@example.com. That counts as not found, and preflight gives the real name.
  return live?.id === id ? live : undefined;
}

function changedRoles(changes: readonly FieldChange[], side: 'before' | 'after'): string[] {
  return changes.flatMap((change) => {
    const role = change[side];
    return change.path[0] === 'roles' && typeof role === 'string' ? [role] : [];
  });
}

async function checkRoles(vra: VraClient, ids: readonly string[]): Promise<Problem[]> {
  if (ids.length === 0) return [];
  const known = await vra.cache.read('roles', 'any', () => listRoles(vra).catch(unlessUnavailable));
  if (!known?.length) {
    const message = 'The role ids were not checked, because the appliance lists no roles to this user.';
    return [{ severity: 'warning', message, hint: 'If a role id is unknown, the step fails.', path: ['roles'] }];
  }
  const grantable = known.filter((role) => !isScoped(role)).map(({ id }) => id);
  return ids
    .filter((id) => !idsOfRole(id).some((each) => grantable.includes(each)))
    .map((id) => {
      const byName = known.find((role) => role.name?.toLowerCase() === id.toLowerCase());
      const hint = byName ? `Write its id, ${byName.id}.` : nearestHint(id, grantable);
      return { severity: 'error', message: `There is no tenant-wide role ${quote(id)}.`, hint, path: ['roles', id] };
    });
}

async function revokeLosses(vra: VraClient, live: Assignment, revoked: readonly string[]): Promise<Loss[]> {
  if (revoked.length === 0) return [];
  const what = `the ${revoked.length === 1 ? 'role' : 'roles'} ${revoked.join(', ')}`;
  if (live.raw.tenant !== vra.tenant) return [{ what }];
  const revoking = `Revoking ${revoked.join(', ')} from ${live.name}`;
  const self = await selfOf(vra);
  if (!self) return [{ what, refusal: unknownSelf(revoking) }];
  if (!(await self.mayBe(live.name))) return [{ what }];
  const message = `${revoking} could take away the access of this run's own user, ${vra.username}.`;
  return [{ what, refusal: { message, hint: 'Have another administrator apply this change.' } }];
}

async function grant(vra: VraClient, tenant: string, principal: string, roles: readonly string[]): Promise<void> {
  const put = (id: string): Promise<void> => vra.put(rolesPath(tenant, principal) + apiPath`/${id}`);
  for (const role of roles) {
    const [, otherId] = idsOfRole(role);
    await put(usualId(role)).catch((error: unknown) => {
      if (otherId === undefined || !hasStatus(error, 400, 404)) throw error;
      return put(otherId);
    });
  }
}

async function revoke(vra: VraClient, { tenant, principal, inherited }: Raw, roles: readonly string[]): Promise<void> {
  for (const id of roles.flatMap(idsOfRole)) {
    await vra.delete(rolesPath(tenant, principal) + apiPath`/${id}`).catch((error: unknown) => {
      // There may be no direct grant behind an inherited role, or none under this id, and a server may say so.
      const mayBeUngranted = inherited.includes(id) || idsOfRole(id).length > 1;
      if (!mayBeUngranted || !hasStatus(error, 400)) throw error;
    });
  }
}

async function confirmRevoked(vra: VraClient, { tenant, principal }: Raw, roles: readonly string[]): Promise<void> {
  if (roles.length === 0) return;
  const kept = (await effectiveRoles(vra, tenant, principal)).filter((role) => roles.includes(role));
  if (kept.length === 0) return;
  throw new VraformError('refused', `${principal} still holds ${kept.join(', ')} after the revoke, through a group.`, {
    hint: 'Revoke it from that group, or list it under roles.',
  });
}

/** The roles that are held, but perhaps only through a group. */
function unclearRoles({ direct, inherited, groupsUnknown }: Raw): readonly string[] {
  return groupsUnknown ? direct : inherited;
}

/** A role that may come from a group counts as granted if the manifest lists it. Otherwise it is not checked. */
function observeRoles({ tenant, roles = [] }: Spec, raw: Raw): Observation<Spec> {
  const asDeclared = (role: string): string[] => roles.filter((id) => usualId(id) === role);
  const isUndeclared = (role: string): boolean => asDeclared(role).length === 0;
  const [direct, unclear] = [raw.groupsUnknown ? [] : raw.direct, unclearRoles(raw)];
  const unseen = unclear.filter(isUndeclared).join(', ');
  const cause = raw.groupsUnknown
    ? "the appliance will not list the user's groups"
    : 'a group of theirs has that role too';
  return {
    spec: { tenant, roles: [...direct.filter(isUndeclared), ...[...direct, ...unclear].flatMap(asDeclared)] },
    notChecked: unseen ? `a direct grant of ${unseen}, which cannot be seen because ${cause}` : undefined,
  };
}

export const roleAssignment: Kind<Spec, Raw> = {
  name: 'RoleAssignment',
  schema,
  identity: [{ field: 'tenant', same: sameTenant }],
  midway: (spec) => [{ during: 'create', spec: { ...spec, roles: spec.roles?.slice(0, 1) } }],
  lifecycle: { fixedName: true },

  manifest: {
    check(spec, name) {
      const problems = checkLowerCase(name);
      if (!new RegExp(PRINCIPAL_PATTERN).test(name)) {
        const hint = 'metadata.name is the user or group, as name@domain.';
        problems.push({ severity: 'error', message: `${quote(name)} is not a principal.`, hint });
      }
      for (const id of (spec.roles ?? []).filter((role) => isScoped({ id: role }))) {
        const hint = 'List the principal under the members of a BusinessGroup.';
        problems.push({ severity: 'error', message: `${id} is a business group role.`, hint, path: ['roles', id] });
      }
      return problems;
    },
  },

  dependencies: {
    tags: ({ spec, name }) => ({
      provides: [ACCESS_TAG],
      within: tenantTags(spec),
      ...namingTags([name], spec.tenant),
    }),
    mayUse: PRINCIPAL_SOURCES,
  },

  comparison: {
    observe: (_vra, { spec }, live) => live && observeRoles(spec, live.raw),
  },

  async takesAway(vra, { action, live, changes }) {
    if (!live) return [];
    if (action === 'update') return revokeLosses(vra, live, changedRoles(changes, 'before'));
    // A delete revokes these too, but they are in no spec, so no undo grants them again.
    const hidden = live.raw.inherited.map((role) => ({
      what: `any direct grant of ${role}, which cannot be seen because one of its groups has that role too`,
      irreversible: true,
    }));
    return [...(await revokeLosses(vra, live, live.raw.direct)), ...hidden];
  },

  async preflight(vra, change) {
    if (change.action === 'delete') return [];
    const { name, spec, live, changes, isProvided } = change;
    const problems = await checkRoles(vra, live ? changedRoles(changes, 'after') : spec.roles);
    if (live) return problems;
    const noTenant = await checkTenant(vra, spec, isProvided);
    if (noTenant.length > 0) return [...problems, ...noTenant];
    return [...problems, ...(await checkPrincipal(vra, { tenant: tenantOf(vra, spec), name }, isProvided))];
  },

  api: {
    role: 'tenant administrator or system administrator',

    async list(vra) {
      const { tenant } = vra;
      const asked = new Map<string, Promise<string[]>>();
      const rolesOf = (name: string): Promise<string[]> => {
        const roles = asked.get(name.toLowerCase()) ?? effectiveRoles(vra, tenant, name);
        asked.set(name.toLowerCase(), roles);
        return roles;
      };
      const assignments = (await listPrincipals(vra, tenant)).map(async (principal) =>
        decode(vra, tenant, principal, await holdingsOf(vra, tenant, principal, rolesOf)),
      );
      return (await Promise.all(assignments)).flatMap((live) => (live && !live.implied ? [live] : []));
    },

    async find(vra, name, spec) {
      const live = await read(vra, scopedId(tenantOf(vra, spec), name));
      return live ? [speltAs(live, spec)] : [];
    },

    read,

    async create(vra, { name, spec, onCreated }) {
      const tenant = tenantOf(vra, spec);
      const [id, principal] = [scopedId(tenant, name), principalText(await requirePrincipal(vra, tenant, name))];
      await grant(vra, tenant, principal, spec.roles.slice(0, 1));
      onCreated?.(id);
      await grant(vra, tenant, principal, spec.roles.slice(1));
      return { id };
    },

    async update(vra, live, { changes }) {
      const revoked = changedRoles(changes, 'before');
      refuseLosses(await revokeLosses(vra, live, revoked));
      await grant(vra, live.raw.tenant, live.raw.principal, changedRoles(changes, 'after'));
      await revoke(vra, live.raw, revoked);
      await confirmRevoked(vra, live.raw, revoked);
      return {};
    },

    async remove(vra, live) {
      // An inherited role may hide a direct grant. It is revoked first, because without its direct roles the
      // assignment counts as deleted, and a run that was cut short would not come back for it.
      const roles = [...live.raw.inherited, ...live.raw.direct];
      refuseLosses(await revokeLosses(vra, live, roles));
      await revoke(vra, live.raw, roles);
      return {};
    },
  },
};
