import { describe, expect, test } from 'vitest';
import { entry, GROUPS, rawClient, TENANTS } from '../../support/raw.js';
import { isWrite, manifest, RELEASES, refusal, startRig, stepsOf, vsphere } from '../../support/rig.js';

const [CATALOG, APPROVAL, ADMIN] = ['CATALOG_SERVICE_CATALOG_ADMIN', 'CSP_APPROVAL_ADMIN', 'CSP_TENANT_ADMIN'];
const roles = (name, ids, metadata = {}) => manifest('RoleAssignment', name, { roles: ids }, metadata);
const rolesOf = async ({ raw }, name) =>
  (await raw.list(`/identity/api/authorization/tenants/acme/principals/${name}/roles`)).map(({ id }) => id);
const store = { type: 'ldap', url: 'ldap://dc.example.org', userNameDn: 'cn=bind', password: { fromEnv: 'BIND' } };

describe('a tenant', () => {
  const asSystem = async () => {
    const rig = await startRig();
    Object.assign(rig.env, rig.sandbox.systemEnv);
    return rig;
  };

  test('is deleted neither by owns nor by --destroy', async () => {
    const rig = await asSystem();
    rig.configure({ owns: ['Tenant/*'] });
    rig.declare(manifest('Tenant', 'research'));
    expect(stepsOf(await rig.converge())).toEqual(['create Tenant/research']);
    expect((await rig.converge({ destroy: true })).steps).toEqual([]);
    const ids = (await rawClient(rig.sandbox.systemEnv).list(TENANTS)).map(({ id }) => id);
    expect(ids).toEqual(['acme', 'other', 'research', 'vsphere.local']);
  });

  test.each([
    [manifest('Tenant', 'vsphere.local', {}, { absent: true }), /default tenant, which is never deleted/],
    [manifest('Tenant', 'ACME'), /acme already answers to "ACME"/],
    [manifest('Tenant', 'a b'), /cannot be a tenant's name in URLs/],
    [manifest('RoleAssignment', 'bob@example.com', { tenant: 'acmee', roles: [ADMIN] }), /no tenant "acmee".*"acme"/],
  ])('refusal %#', async (declared, reason) => {
    const rig = await asSystem();
    rig.declare(declared);
    expect(await refusal(rig.plan())).toMatch(reason);
  });

  test('needs the system administrator, and the error says so', async () => {
    const rig = await startRig();
    rig.declare(manifest('Tenant', 'research'));
    expect(await refusal(rig.plan())).toMatch(/403.*system administrator/s);
  });
});

describe('an identity store', () => {
  test('needs its password only to be written, and is never written without one', async () => {
    const rig = await startRig();
    rig.declare(manifest('IdentityStore', 'example.org', store));
    await rig.converge({ env: { ...rig.env, BIND: 'bind-password' } });
    expect((await rig.apply()).steps).toEqual([]);
    rig.declare(manifest('IdentityStore', 'example.org', { ...store, password: undefined, description: 'New' }));
    expect(await refusal(rig.plan())).toMatch(/needs password/);
  });

  test('on 7.0 takes one search base', async () => {
    const rig = await startRig({ release: '7.0' });
    rig.declare(manifest('IdentityStore', 'example.org', { ...store, userBaseSearchDns: ['ou=a', 'ou=b'] }));
    expect(await refusal(rig.plan())).toMatch(/only one of userBaseSearchDns/);
  });

  test("is not deleted from under the run's own user", async () => {
    const rig = await startRig();
    rig.declare(manifest('IdentityStore', 'example.com', {}, { absent: true }));
    expect(await refusal(rig.plan())).toMatch(/own user, admin@example.com/);
  });

  test('comes before the roles and members that it brings, and goes after them', async () => {
    const rig = await startRig();
    rig.env.BIND = 'bind-password';
    rig.declare(
      manifest('BusinessGroup', 'Web', { members: { users: ['bob@example.org'] } }),
      roles('alice@example.org', [CATALOG]),
      manifest('IdentityStore', 'example.org', store),
    );
    const kindsOf = ({ steps }) => steps.map(({ kind }) => kind);
    expect(kindsOf(await rig.converge())).toEqual(['IdentityStore', 'RoleAssignment', 'BusinessGroup']);
    expect(kindsOf(await rig.converge({ destroy: true }))).toEqual([
      'BusinessGroup',
      'RoleAssignment',
      'IdentityStore',
    ]);
  });
});

describe.each(RELEASES)('roles on %s', (release) => {
  test('an inherited role and a business group role make no diff, listed or not', async () => {
    const rig = await startRig({ release });
    const group = manifest('BusinessGroup', 'Web', { members: { users: ['carol@example.com'] } });
    // Carol holds APPROVAL through cloud-ops.
    rig.declare(group, roles('carol@example.com', [CATALOG]));
    await rig.converge();
    expect((await rig.plan()).notChecked).toMatchObject([{ detail: expect.stringContaining(APPROVAL) }]);
    rig.declare(group, roles('carol@example.com', [CATALOG, APPROVAL]));
    expect(await rig.plan()).toMatchObject({ steps: [], notChecked: [] });

    rig.declare(roles('carol@example.com', [CATALOG], { absent: true }));
    await rig.converge();
    expect(await rolesOf(rig, 'carol@example.com')).toEqual([APPROVAL, 'CSP_CONSUMER']);
  });

  test('an unknown principal and an unknown role are caught by the plan', async () => {
    const rig = await startRig({ release });
    rig.declare(
      roles('alicee@example.com', [CATALOG]),
      roles('bob@example.com', ['Tenant Administrator']),
      manifest('BusinessGroup', 'Web', { members: { users: ['bobb@example.com'] }, machinePrefix: 'prd-' }),
    );
    const text = await refusal(rig.plan());
    for (const part of [
      /"alicee@.*"alice@example.com"/,
      /Write its id, CSP_TENANT_ADMIN/,
      /"bobb@.*"bob@/,
      release === '7.0' ? /lists no machine prefixes/ : /"prd-".*"prod-"/,
    ])
      expect(text).toMatch(part);
  });
});

describe("the run's own access", () => {
  test.each([
    ['an update', [roles('admin@example.com', [ADMIN])], {}],
    ['owns', [roles('bob@example.com', [ADMIN])], { owns: ['RoleAssignment/*'] }],
  ])('is not revoked by %s', async (_how, declared, settings) => {
    const rig = await startRig();
    rig.configure(settings);
    rig.declare(declared);
    expect(await refusal(rig.apply())).toMatch(/access of this run's own user, admin@example.com/);
    expect(rig.sandbox.requests.filter(isWrite)).toEqual([]);
  });

  test('is not revoked through a group, nor taken out of a business group', async () => {
    const rig = await startRig();
    const group = (members) => manifest('BusinessGroup', 'Web', { members });
    rig.declare(roles('cloud-ops@example.com', [APPROVAL, ADMIN]), group({ managers: ['cloud-ops@example.com'] }));
    await rig.converge();
    rig.env.VRA_USERNAME = 'carol@example.com';
    rig.declare(roles('cloud-ops@example.com', [APPROVAL]), group({}));
    expect(await refusal(rig.plan())).toMatch(/Revoking CSP_TENANT_ADMIN.*Removing "cloud-ops@example.com"/s);
  });

  test('is not risked when a bare token hides whose it is', async () => {
    const rig = await startRig();
    const { VRA_URL, VRA_TENANT, VRA_USERNAME: username, VRA_PASSWORD: password } = rig.env;
    const login = await rig.raw.send('POST', '/identity/api/tokens', { username, password, tenant: VRA_TENANT });
    const env = { VRA_URL, VRA_TENANT, VRA_TOKEN: (await login.json()).id };
    rig.declare(roles('cloud-ops@example.com', [CATALOG]));
    expect(await refusal(rig.plan({ env }))).toMatch(/Set VRA_USERNAME beside VRA_TOKEN/);
    await rig.converge({ env: { ...env, VRA_USERNAME: username } });
  });
});

describe('a business group', () => {
  test('comes before its reservation, and cannot go while that stays', async () => {
    const rig = await startRig();
    const reservation = manifest('Reservation', 'web', vsphere({ businessGroup: 'Web' }));
    rig.declare(reservation, manifest('BusinessGroup', 'Web'));
    expect((await rig.converge()).steps[1].dependsOn).toEqual(['BusinessGroup/Web']);
    rig.declare(manifest('BusinessGroup', 'Web', {}, { absent: true }));
    expect(await refusal(rig.plan())).toContain('Reservation/web');
  });

  test('keeps its encrypted properties', async () => {
    const rig = await startRig();
    const values = {
      entries: [
        { key: 'value', value: { type: 'string', value: 'cipher' } },
        { key: 'encrypted', value: { type: 'boolean', value: true } },
      ],
    };
    await rig.raw.edit(GROUPS, 'Finance', (group) =>
      group.extensionData.entries.push({
        key: 'Key',
        value: { type: 'complex', classId: 'iaas-custom-property', values },
      }),
    );
    const before = entry(await rig.raw.named(GROUPS, 'Finance'), 'Key');
    rig.declare(manifest('BusinessGroup', 'Finance', { properties: { Plain: 'x' } }));
    expect(JSON.stringify(await rig.converge())).not.toContain('cipher');
    expect(entry(await rig.raw.named(GROUPS, 'Finance'), 'Key')).toEqual(before);
    rig.declare(manifest('BusinessGroup', 'Finance', { properties: { Key: 'x' } }));
    expect(await refusal(rig.plan())).toMatch(/"Key" is encrypted/);
  });
});
