import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { REPO } from '../../support/cli.js';
import { rawClient, TENANTS } from '../../support/raw.js';
import { manifest, refusal, startRig, stepsOf } from '../../support/rig.js';

const STORE = { type: 'ldap', url: 'ldaps://dc.corp.example.com:636' };
const tenant = (metadata = {}) => manifest('Tenant', 'research', {}, metadata);
const store = manifest('IdentityStore', 'corp.example.com', { tenant: 'research', ...STORE });

async function asSystem() {
  const rig = await startRig();
  Object.assign(rig.env, rig.sandbox.systemEnv, { BIND_PASSWORD: 'anything' });
  const raw = rawClient(rig.env);
  return { rig, raw, hasTenant: async () => (await raw.list(TENANTS)).some(({ id }) => id === 'research') };
}

test('a tenant does not take its protected or declared identity store along', async () => {
  const { rig, hasTenant } = await asSystem();
  rig.declare(tenant(), store);
  await rig.converge();
  rig.declare(tenant({ absent: true }), store);
  expect(await refusal(rig.apply())).toMatch(
    /corp.example.com \(research\) would be deleted along with it, and is still declared/,
  );
  rig.configure({ protect: ['IdentityStore/corp.*'] });
  for (const manifests of [[store], []]) {
    rig.declare(tenant({ absent: true }), manifests);
    expect(await refusal(rig.apply({ allowReplace: true }))).toMatch(/The protected IdentityStore.corp.example.com/);
  }
  expect(await hasTenant()).toBe(true);

  rig.configure({});
  const saved = await rig.plan();
  expect(saved.steps[0].takesAway.map(({ what }) => what)).toContain('IdentityStore/corp.example.com (research)');
  rig.configure({ protect: ['IdentityStore/corp.*'] });
  expect(await refusal(rig.apply({ plan: saved }))).toMatch(/The protected IdentityStore.corp.example.com/);
  rig.configure({});
  await rig.converge();
  expect(await hasTenant()).toBe(false);
});

test("an undeclared local user of another tenant counts for protect, and is named in its tenant's delete", async () => {
  const { rig } = await asSystem();
  const person = { firstName: 'A', lastName: 'B', email: 'a@example.com', password: { fromEnv: 'BIND_PASSWORD' } };
  const user = (name, metadata = {}) => manifest('LocalUser', name, { tenant: 'research', ...person }, metadata);
  rig.declare(tenant(), user('kept'), user('leaving'));
  await rig.converge();
  rig.declare(tenant(), user('leaving', { absent: true }));
  rig.configure({ protect: ['LocalUser/kpet (research)'] });
  expect(await refusal(rig.plan())).toMatch(/no such object is live/);
  rig.configure({ protect: ['LocalUser/kept (research)'] });
  expect(stepsOf(await rig.plan())).toEqual(['delete LocalUser/leaving (research)']);

  rig.declare(tenant({ absent: true }));
  expect(await refusal(rig.plan())).toMatch(/The protected LocalUser.kept \(research\) would be deleted along/);
  rig.configure({});
  expect((await rig.plan()).steps[0].takesAway.map(({ what }) => what)).toContain('LocalUser/kept (research)');
});

test('a tenant that has been filled takes --allow-replace, by undo and by absent alike', async () => {
  const { rig, raw, hasTenant } = await asSystem();
  cpSync(join(REPO, 'examples/tenant/system'), rig.dir, { recursive: true });
  expect((await rig.cli(['apply', '--auto-approve'])).code).toBe(0);
  expect((await rig.cli(['undo', '--out', 'empty.plan'])).code).toBe(0);
  await raw.post(`${TENANTS}/research/subtenants`, { name: 'Web', tenant: 'research' });

  const undone = await rig.cli(['undo', '--auto-approve']);
  expect(undone).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/not empty.*BusinessGroup.Web.*--allow-replace/s),
  });
  const stale = await rig.cli(['apply', 'empty.plan']);
  expect(stale).toMatchObject({ code: 1, stderr: expect.stringMatching(/BusinessGroup.Web/) });
  rig.write({ 'manifests/research.yaml': JSON.stringify(tenant({ absent: true })) });
  expect(await refusal(rig.apply())).toMatch(/not empty.*machines.*--allow-replace/);
  expect(await hasTenant()).toBe(true);

  const { code, stdout } = await rig.cli(['undo', '--auto-approve', '--allow-replace']);
  expect(code).toBe(0);
  expect(stdout).toMatch(/This plan takes away:.*- BusinessGroup.Web \(research\)/s);
  expect(await hasTenant()).toBe(false);
});

test('an identity store stays while a declared business group names its users', async () => {
  const rig = await startRig();
  rig.env.BIND_PASSWORD = 'anything';
  const bound = { ...STORE, userNameDn: 'cn=bind,dc=corp,dc=example,dc=com', password: { fromEnv: 'BIND_PASSWORD' } };
  const own = (metadata = {}) => manifest('IdentityStore', 'corp.example.com', bound, metadata);
  const group = manifest('BusinessGroup', 'Web', { members: { users: ['alice@corp.example.com'] } });
  rig.declare(own(), group);
  await rig.converge();
  rig.declare(own({ absent: true }), group);
  expect(await refusal(rig.apply())).toMatch(/cannot be deleted while BusinessGroup.Web still uses it/);
  rig.declare(own({ absent: true }));
  const plan = await rig.plan();
  expect(stepsOf(plan)).toEqual(['delete IdentityStore/corp.example.com']);
  expect(plan.steps[0].takesAway).toContainEqual({ what: 'what it supplies to BusinessGroup/Web' });
});

test('a mistyped protect entry is a doubt also for a kind that is read by name', async () => {
  const rig = await startRig();
  rig.declare(manifest('IdentityStore', 'corp.example.com', STORE));
  await rig.converge();
  rig.declare(manifest('IdentityStore', 'corp.example.com', STORE, { absent: true }));
  rig.configure({ protect: ['IdentityStore/corp.exmple.com'] });
  expect(await refusal(rig.apply())).toMatch(/corp.exmple.com", and no such object is live/);
  rig.configure({ protect: ['IdentityStore/example.com'] });
  expect(stepsOf(await rig.converge())).toEqual(['delete IdentityStore/corp.example.com']);
});

test('a tenant holds what another environment declares inside it', async () => {
  const { rig } = await asSystem();
  const system = { environment: 'system' };
  const url = rig.env.VRA_URL;
  const environments = { system: { url, tenant: 'vsphere.local' }, lab: { url, tenant: 'research' } };
  rig.configure({ environments });
  rig.declare(tenant({ environments: ['system'] }));
  await rig.converge(system);
  rig.declare(
    tenant({ environments: ['system'], absent: true }),
    manifest('Service', 'Web', {}, { environments: ['lab'] }),
  );
  expect(await refusal(rig.plan(system))).toMatch(/also deletes Service.Web of the environment lab.*--allow-replace/s);
  expect(stepsOf(await rig.plan({ ...system, allowReplace: true }))).toEqual(['delete Tenant/research']);
  rig.configure({ environments, protect: ['Service/Web'] });
  expect(await refusal(rig.plan({ ...system, allowReplace: true }))).toContain('The protected Service/Web');

  // The manifest of a role leaves out `tenant`, since that is its environment's own.
  rig.configure({ environments });
  rig.declare(
    tenant({ environments: ['system'], absent: true }),
    manifest('RoleAssignment', 'bob@example.com', { roles: ['CSP_TENANT_ADMIN'] }, { environments: ['lab'] }),
  );
  expect(await refusal(rig.plan(system))).toContain('bob@example.com of the environment lab would be deleted');
});
