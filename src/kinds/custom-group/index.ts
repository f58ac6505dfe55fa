import { type Static, Type } from '@sinclair/typebox';
import { groupBy } from '../../core/json.js';
import { normalize } from '../../core/normal-form.js';
import { fields, setOf } from '../../core/schema.js';
import { quote } from '../../core/text.js';
import { releaseOf } from '../../vra/about.js';
import { apiPath, type VraClient } from '../../vra/client.js';
import { namingTags, principalTag } from '../identity/principal-tags.js';
import {
  checkPrincipal,
  existingPrincipal,
  findPrincipal,
  isCustomGroup,
  isGroup,
  membersOf,
  type Principal,
  principalName,
  principalRows,
  principalText,
  refuseFilter,
  sameName,
  tenantPath,
} from '../identity/principals.js';
import { type Kind, type Live, OWN_TENANT, type Problem } from '../kind.js';
import { refuseLosses } from '../losses.js';
import { touches } from '../wire.js';
import { memberLosses } from './losses.js';

const schema = fields(
  {
    description: Type.Optional(Type.String({ description: 'Free text.' })),
    members: Type.Optional(setOf(principalName(), 'Users and groups, as name@domain. Letter case does not count.')),
  },
  { description: 'A group that the tenant keeps itself. metadata.name is the part before @ and the tenant.' },
);
type Spec = Static<typeof schema>;
type Raw = { readonly group: Principal; readonly members: readonly Principal[] };

const groupsPath = (vra: VraClient): string => `${tenantPath(vra.tenant)}/groups`;
const pathOf = (vra: VraClient, id: string): string => groupsPath(vra) + apiPath`/${id}`;
const memberName = ({ principalId }: Principal): string => principalText(principalId).toLowerCase();

/** A row of the list has no `members`. */
function decode(group: Principal, members?: readonly Principal[]): Live<Spec, Raw> {
  return {
    id: principalText(group.principalId),
    name: group.principalId.name,
    spec: { description: group.description ?? undefined, members: members?.map(memberName) },
    raw: { group, members: members ?? [] },
    shallow: members === undefined,
  };
}

async function findGroup(vra: VraClient, id: string): Promise<Principal | undefined> {
  const group = await vra.find<Principal>(pathOf(vra, id));
  return group && isCustomGroup(group) ? group : undefined;
}

/** The call takes whole objects, as a read gives them, and adds to the members that are there. */
async function addMembers(vra: VraClient, group: Principal, members: readonly Principal[]): Promise<void> {
  if (members.length === 0) return;
  const groups = members.filter(isGroup);
  const users = members.filter((member) => !isGroup(member));
  const json = { parentGroup: group, users, ...(groups.length > 0 && { groups }) };
  await vra.send({ method: 'POST', path: pathOf(vra, principalText(group.principalId)), json });
}

function lookUp(vra: VraClient, names: readonly string[]): Promise<Principal[]> {
  return Promise.all(names.map((name) => existingPrincipal(vra, vra.tenant, name)));
}

/** The appliance ignores letter case in a name, and users and groups share one set of names. */
async function checkNewName(vra: VraClient, name: string): Promise<Problem[]> {
  const id = `${name}@${vra.tenant}`;
  if (name.toLowerCase().endsWith(`@${vra.tenant.toLowerCase()}`)) {
    const hint = 'metadata.name is the part before @ and the tenant.';
    return [{ severity: 'error', message: `The group would be named ${quote(id)}.`, hint }];
  }
  const taken = await findPrincipal(vra, vra.tenant, id);
  if (!taken || !sameName(principalText(taken.principalId), id)) return [];
  const message = `The ${isGroup(taken) ? 'group' : 'user'} ${principalText(taken.principalId)} has that name already.`;
  const hint = isCustomGroup(taken) ? `Write ${quote(taken.principalId.name)} to manage it.` : 'Choose another name.';
  return [{ severity: 'error', message, hint }];
}

async function checkNewDescription(vra: VraClient): Promise<Problem[]> {
  if (!(await releaseOf(vra)).before71) return [];
  const message = 'vRA 7.0 may accept a new description and keep the old one. The step then fails, and says so.';
  return [{ severity: 'warning', message, hint: 'If it does, edit it in the console.', path: ['description'] }];
}

export const customGroup: Kind<Spec, Raw> = {
  name: 'CustomGroup',
  schema,
  lifecycle: { fixedName: true },
  midway: () => [],
  columns: ({ description = null }) => ({ description }),

  manifest: {
    normalize: (spec) => normalize(schema, { ...spec, members: spec.members?.map((name) => name.toLowerCase()) }),

    checkTogether(groups) {
      const kept = groups.filter(({ absent }) => !absent);
      return [...groupBy(kept, ({ name }) => name.toLowerCase()).values()].flatMap(([first, ...others]) =>
        others
          .filter(({ name }) => name !== first?.name)
          .map((object) => ({
            severity: 'error' as const,
            message: `CustomGroup/${first?.name} is the same group, because the appliance ignores letter case.`,
            hint: 'Keep one manifest, or choose another name.',
            object,
          })),
      );
    },
  },

  dependencies: {
    tags: ({ name, spec }) => ({
      provides: [principalTag(`${name}@${OWN_TENANT}`)],
      ...namingTags(spec.members ?? []),
    }),
    // Without IdentityStore, so that deleting a store costs no further request in a project that has no custom group.
    mayUse: ['LocalUser', 'CustomGroup'],
  },

  takesAway: (vra, { live, before, after }) =>
    live ? memberLosses(vra, live.id, before.members ?? [], after && (after.members ?? [])) : [],

  async preflight(vra, change) {
    if (change.action === 'delete') return [];
    const { name, spec, live, changes, isProvided } = change;
    const checkMember = async (member: string): Promise<Problem[]> => {
      const path = ['members', member];
      if (!sameName(member, `${name}@${vra.tenant}`))
        return checkPrincipal(vra, { tenant: vra.tenant, name: member, path }, isProvided);
      return [{ severity: 'error', message: 'A group cannot be its own member.', hint: 'Remove the line.', path }];
    };
    const added = (spec.members ?? []).filter((member) => !live?.spec.members?.includes(member));
    return [
      ...(live ? [] : await checkNewName(vra, name)),
      ...(live && touches(changes, 'description') ? await checkNewDescription(vra) : []),
      ...(await Promise.all(added.map(checkMember))).flat(),
    ];
  },

  api: {
    role: 'tenant administrator',
    perTenant: true,

    async list(vra, filter) {
      refuseFilter(filter);
      const rows = await principalRows(vra, groupsPath(vra), { groupType: 'CUSTOM' });
      return rows.filter(isCustomGroup).map((group) => decode(group));
    },

    async read(vra, id) {
      const group = await findGroup(vra, id);
      return group && decode(group, await membersOf(vra, vra.tenant, id));
    },

    async create(vra, { name, spec, onCreated }) {
      const domain = vra.tenant;
      const id = `${name}@${domain}`;
      const members = await lookUp(vra, spec.members ?? []);
      const description = spec.description ?? '';
      const group = {
        '@type': 'Group',
        groupType: 'CUSTOM',
        name,
        fqdn: id,
        domain,
        description,
        principalId: { name, domain },
      };
      await vra.create(groupsPath(vra), group);
      onCreated?.(id);
      if (members.length > 0) await addMembers(vra, (await findGroup(vra, id)) ?? group, members);
      return { id };
    },

    async update(vra, live, { spec, changes }) {
      const { group, members } = live.raw;
      const changed = (side: 'before' | 'after'): string[] =>
        changes.flatMap((change) => (change.path[0] === 'members' && change[side] ? String(change[side]) : []));
      const removed = changed('before');
      refuseLosses(await memberLosses(vra, live.id, live.spec.members ?? [], spec.members ?? []));
      // Members are added first, so that a user who moves into a nested group is never without the roles.
      await addMembers(vra, group, await lookUp(vra, changed('after')));
      for (const member of members.filter((each) => removed.includes(memberName(each)))) {
        const collection = isGroup(member) ? 'groups' : 'users';
        await vra.delete(pathOf(vra, live.id) + apiPath`/${collection}/${principalText(member.principalId)}`);
      }
      if (touches(changes, 'description'))
        await vra.put(pathOf(vra, live.id), { ...group, description: spec.description ?? '' });
      return {};
    },

    async remove(vra, live) {
      refuseLosses(await memberLosses(vra, live.id, live.spec.members ?? [], undefined));
      await vra.delete(pathOf(vra, live.id));
      return {};
    },
  },
};
