import { type Static, Type } from '@sinclair/typebox';
import { VraformError } from '../core/errors.js';
import { fields, secret } from '../core/schema.js';
import { quote, someOf } from '../core/text.js';
import { isBefore, releaseOf } from '../vra/about.js';
import { apiPath, type VraClient } from '../vra/client.js';
import { hasStatus, RequestError } from '../vra/errors.js';
import { LOCAL_DOMAIN, principalTag } from './identity/principal-tags.js';
import {
  findPrincipal,
  isLocalUser,
  type Principal,
  principalRows,
  principalText,
  refuseFilter,
  sameName,
  selfOf,
  tenantPath,
  unknownSelf,
} from './identity/principals.js';
import { holdingsOf } from './identity/roles.js';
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
import type { Kind, Live, Loss, Problem } from './kind.js';
import { fieldLosses, refuseLosses, whenReplaced } from './losses.js';
import { refuseOn } from './refusals.js';
import { changedFields, touches } from './wire.js';

const schema = fields(
  {
    tenant: tenantField,
    firstName: Type.String({ minLength: 1, description: 'The given name.' }),
    lastName: Type.String({ minLength: 1, description: 'The family name.' }),
    email: Type.String({ minLength: 1, description: 'Where notifications go.' }),
    description: Type.Optional(Type.String({ description: 'Free text.' })),
    enabled: Type.Optional(Type.Boolean({ default: true, description: 'Whether the user may log in.' })),
    password: Type.Optional(secret('Needed to create the user. It is also sent with every update and by `--rotate`.')),
  },
  { description: 'A user that the appliance keeps itself. metadata.name is the part before @vsphere.local.' },
);
type Spec = Static<typeof schema>;

interface Wire extends Principal {
  firstName?: string | null;
  lastName?: string | null;
  locked?: boolean;
  password?: string | null;
}
type LiveUser = Live<Spec, Wire>;

const SYSTEM_ADMINISTRATOR = 'administrator';

const loginOf = (name: string): string => `${name}@${LOCAL_DOMAIN}`;
const usersPath = (tenant: string): string => `${tenantPath(tenant)}/principals`;
const tenantOfLive = ({ id }: LiveUser): string => parseScopedId(id).tenant;
const pathOf = (live: LiveUser): string =>
  usersPath(tenantOfLive(live)) + apiPath`/${principalText(live.raw.principalId)}`;

function decode(vra: VraClient, tenant: string, raw: Wire): LiveUser {
  const name = raw.principalId.name.toLowerCase();
  const spec: Spec = {
    tenant: tenantInSpec(vra, tenant),
    firstName: raw.firstName ?? '',
    lastName: raw.lastName ?? '',
    email: raw.emailAddress ?? '',
    description: raw.description ?? undefined,
    enabled: !raw.disabled,
  };
  return { id: scopedId(tenant, name), name, spec, raw, someoneElses: name === SYSTEM_ADMINISTRATOR };
}

async function read(vra: VraClient, id: string): Promise<LiveUser | undefined> {
  const { tenant, name } = parseScopedId(id);
  const found = await findPrincipal(vra, tenant, loginOf(name));
  return found && isLocalUser(found) ? decode(vra, tenant, found) : undefined;
}

/** What a delete or a disable takes away. `doing` is "Deleting" or "Disabling". */
async function loginLoss(vra: VraClient, live: LiveUser, doing: string): Promise<Loss> {
  const login = loginOf(live.name);
  const what = `the login of ${login}`;
  if (live.name === SYSTEM_ADMINISTRATOR && sameName(tenantOfLive(live), LOCAL_DOMAIN)) {
    const message = `${doing} ${login} would leave the appliance without its system administrator.`;
    return { what, refusal: { message, hint: 'Keep it enabled, or remove its manifest.' } };
  }
  if (tenantOfLive(live) !== vra.tenant) return { what };
  const self = await selfOf(vra);
  if (!self) return { what, refusal: unknownSelf(`${doing} ${login}`) };
  if (!(await self.mayBe(login))) return { what };
  const message = `${doing} ${login} would lock out this run's own user.`;
  return { what, refusal: { message, hint: 'Have another administrator apply this change.' } };
}

async function checkPassword(vra: VraClient, isNew: boolean, secrets: readonly string[]): Promise<Problem[]> {
  if (secrets.includes('password')) return [];
  const hint = 'Add `password: { fromEnv: NAME }`.';
  if (isNew) return [{ severity: 'error', message: 'A new local user needs a password.', hint }];
  const release = await releaseOf(vra);
  if (release.before71 || !isBefore(release, 3)) return [];
  const message = 'This update needs the password, because vRA 7.1 and 7.2 refuse any update of a user without it.';
  return [{ severity: 'error', message, hint }];
}

/** The appliance does not show the password, so nothing tells whether the declared one is the one that is in use. */
async function checkOwnPassword(vra: VraClient, live: LiveUser): Promise<Problem[]> {
  if (tenantOfLive(live) !== vra.tenant || !(await (await selfOf(vra))?.mayBe(loginOf(live.name)))) return [];
  const message = "This update sets the password of this run's own user.";
  return [
    { severity: 'warning', message, hint: 'If the password is new, change VRA_PASSWORD too.', path: ['password'] },
  ];
}

function checkOtherTenant(vra: VraClient, live: LiveUser): Problem[] {
  if (tenantOfLive(live) === vra.tenant) return [];
  const message = `From outside the tenant ${tenantOfLive(live)}, vraform cannot see whether a business group, entitlement or approval policy there names this user.`;
  return [{ severity: 'warning', message, hint: 'Look in that tenant first. The step fails if it still has a role.' }];
}

/** The gate sees the role assignments of another tenant only if the project declares them. */
async function refuseRoleHolder(vra: VraClient, live: LiveUser): Promise<void> {
  const { direct } = await holdingsOf(vra, tenantOfLive(live), live.raw);
  if (direct.length === 0) return;
  throw new VraformError('refused', `It cannot be deleted while it holds ${someOf(direct)}.`, {
    hint: `Declare RoleAssignment/${loginOf(live.name)} of that tenant with \`absent: true\`.`,
  });
}

function explainReadOnly(error: unknown): never {
  if (!hasStatus(error, 405)) throw error;
  const hint = 'An appliance that uses the older single sign-on cannot write local users. Manage them there.';
  throw new RequestError(error.message, { ...error, hint });
}

export const localUser: Kind<Spec, Wire> = {
  name: 'LocalUser',
  schema,
  identity: [{ field: 'tenant', same: sameTenant }],
  lifecycle: { fixedName: true },
  columns: ({ email, enabled = true }, { name = null, locked = false }) => ({
    displayName: name,
    email,
    enabled,
    locked,
  }),

  manifest: {
    check(_spec, name) {
      if (!/[@\\]/.test(name)) return checkLowerCase(name);
      const hint = 'metadata.name is the part before @vsphere.local.';
      return [{ severity: 'error', message: `${quote(name)} cannot be a local user's name.`, hint }];
    },
    describe: async (_vra, { spec }) => ({ spec, secrets: ['password'] }),
  },

  dependencies: {
    tags: ({ name, spec }) => ({ provides: [principalTag(loginOf(name), spec.tenant)], within: tenantTags(spec) }),
  },

  comparison: {
    observe(_vra, { spec }, live) {
      if (!live) return undefined;
      const hint = 'Unlock it in the console, or apply `enabled: false` and then `enabled: true`.';
      const isLockedOut = live.raw.locked && live.spec.enabled;
      const warnings = isLockedOut ? [{ message: 'The appliance has locked this user, who cannot log in.', hint }] : [];
      return { spec: speltAs(live, spec).spec, warnings };
    },
  },

  async takesAway(vra, { live, after, changes }) {
    if (!live) return [];
    if (!after) return [await loginLoss(vra, live, 'Deleting')];
    return [
      ...(touches(changes, 'enabled') && !after.enabled ? [await loginLoss(vra, live, 'Disabling')] : []),
      ...fieldLosses(changes, { email: whenReplaced((old) => `the notifications to ${old}`) }),
    ];
  },

  async preflight(vra, change) {
    if (change.action === 'delete') return checkOtherTenant(vra, change.live);
    const { spec, live, secrets, isProvided } = change;
    return [
      ...(await checkTenant(vra, spec, isProvided)),
      ...(await checkPassword(vra, !live, secrets)),
      ...(live && secrets.length > 0 ? await checkOwnPassword(vra, live) : []),
    ];
  },

  api: {
    role: 'tenant administrator or system administrator',

    async list(vra, filter) {
      refuseFilter(filter);
      const rows = await principalRows(vra, usersPath(vra.tenant), { localUsersOnly: true });
      return rows.filter(isLocalUser).map((raw) => decode(vra, vra.tenant, raw));
    },

    async find(vra, name, spec) {
      const live = await read(vra, scopedId(tenantOf(vra, spec), name));
      return live ? [speltAs(live, spec)] : [];
    },

    read,

    async create(vra, { name, spec, secrets }) {
      const tenant = tenantOf(vra, spec);
      const body = {
        '@type': 'User',
        principalId: { name, domain: LOCAL_DOMAIN },
        tenantName: tenant,
        name: `${spec.firstName} ${spec.lastName}`,
        firstName: spec.firstName,
        lastName: spec.lastName,
        emailAddress: spec.email,
        description: spec.description ?? '',
        disabled: !spec.enabled,
        locked: false,
        password: secrets.password,
      };
      await vra.create(usersPath(tenant), body).catch(explainReadOnly);
      return { id: scopedId(tenant, name) };
    },

    async update(vra, live, write) {
      const { spec, changes, secrets } = write;
      refuseOn(await checkPassword(vra, false, Object.keys(secrets)));
      if (touches(changes, 'enabled') && !spec.enabled) refuseLosses([await loginLoss(vra, live, 'Disabling')]);
      // A display name follows the first and last name, unless someone has given it another value.
      const isDerived = live.raw.name === `${live.raw.firstName} ${live.raw.lastName}`;
      const displayName = isDerived ? { name: `${spec.firstName} ${spec.lastName}` } : {};
      const edits = changedFields(live, write, {
        firstName: { firstName: spec.firstName, ...displayName },
        lastName: { lastName: spec.lastName, ...displayName },
        email: { emailAddress: spec.email },
        description: { description: spec.description ?? '' },
        enabled: spec.enabled ? { disabled: false, locked: false } : { disabled: true },
      });
      // No read was captured. If one shows a mask in place of the password, that must not become the password.
      await vra.put(pathOf(live), { ...live.raw, ...edits, password: secrets.password ?? null }).catch(explainReadOnly);
      return {};
    },

    async remove(vra, live) {
      refuseLosses([await loginLoss(vra, live, 'Deleting')]);
      if (tenantOfLive(live) !== vra.tenant) await refuseRoleHolder(vra, live);
      await vra.delete(pathOf(live)).catch(explainReadOnly);
      return {};
    },
  },
};
