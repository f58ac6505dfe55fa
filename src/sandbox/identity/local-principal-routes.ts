// Writes to the users and groups that the appliance keeps itself. principal-routes.ts has the reads.
import type { Appliance } from '../appliance.js';
import { invalid, missingFields, notFound } from '../http/errors.js';
import { booleanOf, type Fields, fieldsOf, listOf, required, textOf } from '../http/input.js';
import { type Call, created, type Handler, NO_CONTENT, ok, type Routes } from '../http/router.js';
import { namedTenant } from './access.js';
import { presentPrincipal } from './principal-routes.js';
import { DEFAULT_TENANT, findPrincipal } from './principals.js';
import type { CustomGroup, LocalUser, Tenant } from './tenant.js';

export function localUserWrites(appliance: Appliance): Routes {
  const named = (call: Call): LocalUser => namedIn(namedTenant(appliance, call).localUsers, call, 'local user');
  return {
    // A local user's domain is that of the default tenant, in every tenant and whatever the body says.
    'POST /': (call) => {
      const tenant = namedTenant(appliance, call);
      const { name: login } = required(fieldsOf(call.body.principalId), 'name', 'domain');
      const id = unusedId(tenant, `${login}@${DEFAULT_TENANT}`);
      const { password } = required(call.body, 'password');
      tenant.localUsers.set(id, { id, login, password, profile: readProfile(call.body) });
      return created(call, id);
    },
    // Only 7.1 and 7.2 refuse a body whose password is null. Disabling oneself succeeds.
    'PUT /:id': (call) => {
      const [tenant, previous] = [namedTenant(appliance, call), named(call)];
      if (idIn(call.body) !== previous.id) throw invalid(`The principal in the body must be ${previous.id}.`);
      const password = textOf(call.body.password) ?? previous.password;
      if (password === '') throw missingFields(['password']);
      tenant.localUsers.set(previous.id, { ...previous, password, profile: readProfile(call.body) });
      return ok(presentPrincipal(tenant, previous));
    },
    'DELETE /:id': (call) => {
      forget(namedTenant(appliance, call), named(call).id);
      return NO_CONTENT;
    },
  };
}

export function customGroupWrites(appliance: Appliance): Routes {
  const named = (call: Call): CustomGroup => namedIn(namedTenant(appliance, call).customGroups, call, 'custom group');

  function removeMember(noun: 'user' | 'group'): Handler {
    return (call) => {
      const group = named(call);
      const member = findPrincipal(namedTenant(appliance, call), call.param('member'));
      if (!member || !group.members.includes(member.id) || (member.members ? 'group' : 'user') !== noun)
        throw notFound(noun, call.param('member'));
      group.members = group.members.filter((id) => id !== member.id);
      return NO_CONTENT;
    };
  }

  return {
    'POST /': (call) => {
      const tenant = namedTenant(appliance, call);
      const { name, domain } = required(fieldsOf(call.body.principalId), 'name', 'domain');
      if (required(call.body, 'groupType', 'name').groupType !== 'CUSTOM' || domain !== tenant.id)
        throw invalid(`Only a custom group in the domain ${tenant.id} can be created.`);
      const id = unusedId(tenant, `${name}@${domain}`);
      tenant.customGroups.set(id, { id, name, description: textOf(call.body.description), members: [] });
      return created(call, id);
    },
    // Members stay as they are. An early server was seen to accept a new description and keep the old one.
    'PUT /:id': (call) => {
      const group = named(call);
      if (idIn(call.body) !== group.id) throw invalid(`The principal in the body must be ${group.id}.`);
      if (!appliance.asGuide) group.description = textOf(call.body.description);
      return ok(presentPrincipal(namedTenant(appliance, call), group));
    },
    // Adds members: all of them, or none if one does not exist.
    'POST /:id': (call) => {
      const [tenant, group] = [namedTenant(appliance, call), named(call)];
      if (idIn(fieldsOf(call.body.parentGroup)) !== group.id) throw invalid(`parentGroup must be ${group.id}.`);
      const added = (['users', 'groups'] as const).flatMap((list) =>
        listOf(call.body[list]).map((sent) => {
          const id = idIn(fieldsOf(sent));
          const member = findPrincipal(tenant, id);
          if (!member || (member.members ? 'groups' : 'users') !== list)
            throw invalid(`${id} is not among the ${list}.`);
          return member.id;
        }),
      );
      group.members = [...new Set([...group.members, ...added])];
      return { status: 201 };
    },
    'DELETE /:id/users/:member': removeMember('user'),
    'DELETE /:id/groups/:member': removeMember('group'),
    'DELETE /:id': (call) => {
      forget(namedTenant(appliance, call), named(call).id);
      return NO_CONTENT;
    },
  };
}

function namedIn<Row>(rows: ReadonlyMap<string, Row>, call: Call, noun: string): Row {
  const row = rows.get(call.param('id').toLowerCase());
  if (!row) throw notFound(noun, call.param('id'));
  return row;
}

function idIn(body: Fields): string {
  const { name, domain } = required(fieldsOf(body.principalId), 'name', 'domain');
  return `${name}@${domain}`.toLowerCase();
}

function unusedId(tenant: Tenant, id: string): string {
  if (findPrincipal(tenant, id)) throw invalid(`The principal ${id} exists already.`);
  return id.toLowerCase();
}

function readProfile(body: Fields): LocalUser['profile'] {
  return {
    ...required(body, 'name', 'firstName', 'lastName', 'emailAddress'),
    description: textOf(body.description),
    locked: booleanOf(body.locked) ?? false,
    disabled: booleanOf(body.disabled) ?? false,
  };
}

/** What deleting a principal in use does is unknown. Here it succeeds, and its roles and memberships go for good. */
function forget(tenant: Tenant, id: string): void {
  for (const rows of [tenant.localUsers, tenant.customGroups, tenant.grants]) rows.delete(id);
  for (const group of tenant.customGroups.values()) group.members = group.members.filter((member) => member !== id);
  for (const { members } of tenant.businessGroups.all()) for (const holders of members.values()) holders.delete(id);
}
