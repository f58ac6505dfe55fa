import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { importObjects } from '../../../src/actions/import.js';
import { answer, failing, rewrite, UNAVAILABLE } from '../../support/answers.js';
import { deployment, liveDeployment } from '../../support/catalog.js';
import { entry, GROUPS, PATHS } from '../../support/raw.js';
import { manifest, RELEASES, refusal, startRig, vsphere } from '../../support/rig.js';
import { runAs, startSite } from '../deployment/console.js';

const group = (spec, name = 'Web') => manifest('BusinessGroup', name, spec);
const roles = (...ids) => manifest('RoleAssignment', 'bob@example.com', { roles: ids });
const rolesOfBob = async ({ raw }) =>
  (await raw.list('/identity/api/authorization/tenants/acme/principals/bob@example.com/roles')).map(({ id }) => id);

describe.each(UNAVAILABLE)('with a list that is %s', (_how, reply) => {
  test('a machine prefix is not checked by name, and is imported and set by id', async () => {
    const rig = await startRig();
    rig.declare(group({ machinePrefix: 'dev-' }));
    await rig.converge();
    const id = entry(await rig.raw.named(GROUPS, 'Web'), 'iaas-machine-prefix').value;
    answer(rig, /machine-prefixes$/, reply);
    expect(await rig.plan()).toMatchObject({ steps: [], notChecked: [{ detail: expect.stringContaining('prefix') }] });

    rig.declare(group({ machinePrefix: 'dev-' }, 'Data'));
    expect(await refusal(rig.plan())).toMatch(/lists no machine prefixes.*\{ id: /);
    rig.declare(group({ machinePrefix: { id } }, 'Data'));
    await rig.converge();
    expect(entry(await rig.raw.named(GROUPS, 'Data'), 'iaas-machine-prefix').value).toBe(id);
    const { imported } = await importObjects(rig.options({ targets: ['BusinessGroup/Web'] }));
    expect(readFileSync(join(rig.dir, imported[0].file), 'utf8')).toContain(id);
  });

  test('role ids are granted unchecked', async () => {
    const rig = await startRig();
    answer(rig, /authorization\/roles$/, reply);
    rig.declare(roles('CSP_APPROVAL_ADMIN'));
    expect((await rig.converge()).warnings).toMatchObject([{ message: expect.stringContaining('not checked') }]);
    expect(await rolesOfBob(rig)).toEqual(['CSP_APPROVAL_ADMIN']);
  });
});

test('a member who may not be looked up is sent as written', async () => {
  const rig = await startRig();
  answer(rig, /tenants\/acme\/(principals|groups)\//, failing(403));
  rig.declare(group({ members: { users: ['bob@example.com'] } }));
  expect((await rig.converge()).warnings).toMatchObject([{ message: expect.stringContaining('not checked') }]);
  const { id } = await rig.raw.named(GROUPS, 'Web');
  expect(JSON.stringify(await rig.raw.list(`${GROUPS}/${id}/roles`, 'name'))).toContain('bob');
});

test.each(RELEASES)('on %s, an ordinary user deploys in its own group, and cannot declare one', async (release) => {
  const rig = await startSite({ release }, group({ members: { users: ['bob@example.com'] } }, 'Development'));
  const bob = runAs(rig, 'bob');
  if (release === '7.6') expect(await bob.list(GROUPS)).toEqual([]);
  rig.declare(deployment('app'));
  await rig.converge();
  expect((await liveDeployment(rig, 'app')).request.requestedBy).toBe('bob@example.com');
  rig.declare(group({}, 'Development'));
  expect(await refusal(rig.plan())).toContain('tenant administrator');
});

test("every write of a business group carries its managers' addresses", async () => {
  const rig = await startRig();
  await rig.raw.post(GROUPS, { name: 'Bare' });
  rig.declare(group({}), group({ description: 'New' }, 'Bare'), group({}, 'Finance'));
  const writes = (await rig.requestsOf(() => rig.converge())).filter(({ body }) => body?.extensionData);
  expect(writes.map(({ body }) => entry(body, 'iaas-manager-emails'))).toEqual(
    Array(3).fill({ type: 'string', value: '' }),
  );
});

describe('the tenant administrator role, listed as ABX_TENANT_ADMIN', () => {
  test.each(['CSP_TENANT_ADMIN', 'ABX_TENANT_ADMIN'])('is granted, kept and revoked as %s', async (id) => {
    const rig = await startRig({ release: '7.0' });
    rig.declare(roles(id));
    await rig.converge();
    expect(await rolesOfBob(rig)).toEqual(['ABX_TENANT_ADMIN']);
    rig.declare(roles('CSP_APPROVAL_ADMIN'));
    await rig.converge();
    expect(await rolesOfBob(rig)).toEqual(['CSP_APPROVAL_ADMIN']);
  });

  test('is granted and revoked on a server that takes only that id', async () => {
    const rig = await startRig();
    rewrite(rig, /\/roles$/, (text) => text.replaceAll('CSP_TENANT_ADMIN', 'ABX_TENANT_ADMIN'));
    answer(rig, /\/CSP_TENANT_ADMIN$/, failing(400));
    answer(rig, /\/ABX_TENANT_ADMIN$/, async ({ method, path }) => ({
      status: (await rig.raw.send(method, path.replace('ABX', 'CSP'))).status,
    }));
    rig.declare(roles('CSP_TENANT_ADMIN'));
    await rig.converge();
    expect(await rolesOfBob(rig)).toEqual(['CSP_TENANT_ADMIN']);
    await rig.converge({ destroy: true });
    expect(await rolesOfBob(rig)).toEqual([]);
  });
});

describe('where a look-up by name answers 400', () => {
  const assignment = (name) => manifest('RoleAssignment', name, { roles: ['CSP_APPROVAL_ADMIN'] });

  test.each([
    ['a group among the users', /tenants\/acme\/principals\/cloud-ops[^/]*$/, 'cloud-ops@example.com'],
    ['any name', /api\/tenants\/acme\/(principals|groups)\/[^/]+$/, 'bob@example.com'],
  ])('for %s, the principal is still found', async (_what, path, name) => {
    const rig = await startRig();
    answer(rig, path, failing(400));
    rig.declare(assignment(name), group({ members: { users: [name] } }));
    expect((await rig.converge()).warnings).toEqual([]);
    const held = await rig.raw.list(`/identity/api/authorization/tenants/acme/principals/${name}/roles`);
    expect(held.map(({ id }) => id)).toContain('CSP_APPROVAL_ADMIN');
  });

  test('a name that no listing has is still refused', async () => {
    const rig = await startRig();
    answer(rig, /api\/tenants\/acme\/(principals|groups)\/[^/]+$/, failing(400));
    rig.declare(assignment('bbo@example.com'));
    expect(await refusal(rig.plan())).toContain('There is no user or group "bbo@example.com"');
  });
});

test.each([400, 403, 404, 405, 501])('a %i for a list that only puts names to ids ends no drift', async (status) => {
  const rig = await startRig();
  const room = (spec) => manifest('Reservation', 'room', vsphere(spec));
  rig.declare(manifest('ReservationPolicy', 'gold'), room({ policy: 'gold' }));
  await rig.converge();
  rig.declare(room());
  answer(rig, /reservations\/policies$/, failing(status));
  const { code, stdout } = await rig.cli(['drift']);
  expect([code, stdout]).toEqual([
    2,
    expect.stringContaining((await rig.raw.named(PATHS.ReservationPolicy, 'gold')).id),
  ]);
});

test('`get` passes over a reservation type that is refused, but not over all of them', async () => {
  const rig = await startRig();
  answer(rig, /Amazon.*computeResource\/values$/, failing(501));
  expect(await rig.cli(['get', 'compute-resources'])).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('Cluster-A'),
  });
  answer(rig, /computeResource\/values$/, failing(403));
  expect((await rig.cli(['get', 'compute-resources'])).code).toBe(1);
});

test('shared access is refused on a 7.0 that does not say its release', async () => {
  const rig = await startRig({ release: '7.0' });
  answer(rig, /api\/about$/, failing(404));
  rig.declare(group({ members: { sharedAccess: ['bob@example.com'] } }));
  expect(await refusal(rig.plan())).toContain('only from vRA 7.3');
});
