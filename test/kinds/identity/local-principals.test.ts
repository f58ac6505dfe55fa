import { describe, expect, test } from 'vitest';
import { get } from '../../../src/actions/get.js';
import { importObjects } from '../../../src/actions/import.js';
import { APPLY, run, UNDO } from '../../engine/undo/support.js';
import { answer, failing, rewrite } from '../../support/answers.js';
import { lossesOf, warningsOf } from '../../support/losses.js';
import { meanwhile } from '../../support/meddling.js';
import {
  addGroup,
  addMembers,
  addUser,
  CUSTOM_GROUPS,
  groupPath,
  logsIn,
  membersOf,
  rolesPath,
  USERS,
} from '../../support/principals.js';
import { GROUPS, rawClient } from '../../support/raw.js';
import { isWrite, manifest, RELEASES, refusal, startRig, stepsOf } from '../../support/rig.js';

const PERSON = { firstName: 'A', lastName: 'User', email: 'user@example.com' };
const PASSWORD = { password: { fromEnv: 'PASSWORD' } };
const ABSENT = { absent: true };
const [AUDITOR, AUDITORS, ADMIN] = ['auditor@vsphere.local', 'auditors@acme', 'admin@example.com'];
const APPROVER = { roles: ['CSP_APPROVAL_ADMIN'] };

const user = (spec = {}, metadata = {}, name = 'auditor') =>
  manifest('LocalUser', name, { ...PERSON, ...spec }, metadata);
const group = (spec = {}, metadata = {}, name = 'auditors') => manifest('CustomGroup', name, spec, metadata);

/** One object of each kind that can name a user or group. */
const naming = (principal) => [
  manifest('RoleAssignment', principal, APPROVER),
  manifest('BusinessGroup', 'Audit', { members: { users: [principal] } }),
  manifest('Service', 'Reports', { owner: principal }),
  manifest('ApprovalPolicy', 'review', { preApproval: [{ name: 'Audit', approvers: [principal] }] }),
  manifest('Entitlement', 'audit', { businessGroup: 'Audit', principals: [principal], status: 'draft' }),
  group({ members: [principal] }, {}, 'Everyone [EU]'),
];

async function start(options = {}) {
  const rig = await startRig(options);
  rig.env.PASSWORD = 'marker-password';
  return rig;
}

const writesOf = (rig, work) => rig.requestsOf(work).then((requests) => requests.filter(isWrite));
const localNames = async ({ raw }) =>
  (await raw.list(`${USERS}?localUsersOnly=true`, 'name')).map(({ principalId }) => principalId.name);

describe.each([
  ['LocalUser', AUDITOR, (metadata) => user(PASSWORD, metadata), '7.0'],
  ['CustomGroup', AUDITORS, (metadata) => group({}, metadata), '7.6'],
])('a %s', (kind, principal, subject, release) => {
  test('is named in the plan that creates it, stays while anything names it, and goes after them', async () => {
    const rig = await start({ release });
    const users = naming(principal);
    rig.declare(users, subject());
    expect(warningsOf(await rig.converge()).join()).not.toContain(principal);
    expect((await rig.raw.list(rolesPath(principal))).map(({ id }) => id)).toContain('CSP_APPROVAL_ADMIN');
    expect(await membersOf(rig, 'Everyone [EU]')).toEqual([principal]);

    for (const each of users) {
      // All the others go in the same plan, but for the business group that the entitlement is in.
      const others = users.filter((other) => other !== each && other.kind !== 'BusinessGroup');
      const emptied = each.kind === 'BusinessGroup' ? [] : manifest('BusinessGroup', 'Audit');
      rig.declare(
        subject(ABSENT),
        emptied,
        others.map((other) => ({ ...other, metadata: { ...other.metadata, ...ABSENT } })),
      );
      expect(await refusal(rig.plan())).toContain(`It cannot be deleted while ${each.kind}/${each.metadata.name}`);
    }

    rig.declare(users, subject());
    const { steps } = await rig.apply({ destroy: true });
    expect(steps.filter(({ status }) => status !== 'done')).toEqual([]);
    const last = rig.sandbox.requests.filter(isWrite).at(-1);
    expect([last.method, decodeURIComponent(last.path.split('/').at(-1))], kind).toEqual(['DELETE', principal]);
  });

  test('is not deleted by a plan that begins to name it, nor once the console has', async () => {
    const rig = await start({ release });
    rig.declare(subject());
    await rig.converge();
    rig.declare(subject(ABSENT), manifest('BusinessGroup', 'Audit', { members: { users: [principal] } }));
    expect(await refusal(rig.plan())).toContain('while BusinessGroup/Audit still uses it');

    rig.declare(subject(ABSENT));
    const confirm = async () => {
      await rig.raw.put(`${rolesPath(principal)}/CSP_APPROVAL_ADMIN`);
      return true;
    };
    expect(await refusal(rig.apply({ confirm }))).toContain(`RoleAssignment/${principal} has begun to use it`);
  });
});

test('--target brings the user and group along, and a namesake in another domain holds neither', async () => {
  const rig = await start();
  const namesakes = [user(PASSWORD, {}, 'bob'), group({ members: ['bob@vsphere.local'] }, {}, 'cloud-ops')];
  rig.declare(namesakes, manifest('RoleAssignment', 'cloud-ops@acme', APPROVER), user(PASSWORD));
  expect(stepsOf(await rig.converge({ targets: ['RoleAssignment/*'] }))).toEqual([
    'create LocalUser/bob',
    'create CustomGroup/cloud-ops',
    'create RoleAssignment/cloud-ops@acme',
  ]);
  await rig.raw.put(`${rolesPath('bob@example.com')}/CSP_APPROVAL_ADMIN`);
  expect(stepsOf(await rig.converge({ destroy: true }))).toHaveLength(3);
});

test('teams from a list are created, and an undo of their removal brings back members, roles and logins', async () => {
  const rig = await start();
  const each = { forEach: { team: '${var.teams}' } };
  const declare = (teams) => {
    rig.configure({ vars: { teams }, owns: ['LocalUser/*', 'CustomGroup/*', 'RoleAssignment/*@acme'] });
    rig.declare(
      [
        user(PASSWORD, {}, '${each.team}-bot'),
        group({ members: ['${each.team}-bot@vsphere.local'] }, {}, '${each.team}'),
        manifest('RoleAssignment', '${each.team}@acme', APPROVER),
      ].map((one) => ({ ...one, metadata: { ...one.metadata, ...each } })),
    );
  };
  declare(['web', 'data']);
  await rig.converge();
  declare(['web']);
  await run(rig, APPLY);
  expect(await localNames(rig)).toEqual(['web-bot']);

  expect(await run(rig, UNDO, 1)).toContain('UNDO_DATA_BOT_PASSWORD');
  await run(rig, UNDO, 0, { UNDO_DATA_BOT_PASSWORD: 'second' });
  expect(await logsIn(rig, 'data-bot', 'second')).toBe(true);
  expect(await rig.raw.list(rolesPath('data-bot@vsphere.local'))).toMatchObject([{ id: 'CSP_APPROVAL_ADMIN' }]);
});

describe('a password', () => {
  test('is needed to create a user, stays through an update without it, and is set by --rotate', async () => {
    const rig = await start();
    rig.declare(user());
    expect(await refusal(rig.plan())).toContain('A new local user needs a password');
    await addUser(rig, 'Auditor', { name: 'The auditor' });
    rig.declare(user({ firstName: 'B' }));
    await rig.converge();
    expect(await rig.raw.get(`${USERS}/${AUDITOR}`)).toMatchObject({ firstName: 'B', name: 'The auditor' });
    expect(await logsIn(rig, 'auditor', 'first')).toBe(true);

    rig.declare(user({ firstName: 'B', ...PASSWORD }));
    expect((await rig.plan()).steps).toEqual([]);
    const plan = await rig.converge({ rotate: ['LocalUser/auditor'] });
    expect(lossesOf(plan)).toEqual(['! any old password']);
    expect(JSON.stringify(plan)).not.toContain('marker-password');
    expect(await logsIn(rig, 'auditor', 'marker-password')).toBe(true);
  });

  test.each(['7.1', '7.2'])('is asked for by the plan of an update on %s', async (release) => {
    const rig = await start();
    rewrite(rig, /about$/, (text) => text.replaceAll('7.6', release));
    await addUser(rig, 'auditor');
    rig.declare(user({ description: 'Text' }));
    expect(await refusal(rig.plan())).toContain('This update needs the password');
    rig.declare(user({ description: 'Text', ...PASSWORD }));
    await rig.converge();
  });
});

test('a locked user is a warning, and enabling unlocks', async () => {
  const rig = await start();
  await addUser(rig, 'auditor', { locked: true });
  rig.declare(user());
  expect(warningsOf(await rig.plan())).toEqual(['The appliance has locked this user, who cannot log in.']);
  for (const enabled of [false, true]) {
    rig.declare(user({ enabled }));
    await rig.converge();
  }
  expect(await logsIn(rig, 'auditor', 'first')).toBe(true);
});

describe("the run's own access", () => {
  test('its user is neither disabled nor deleted, and a new password is a warning', async () => {
    const rig = await start();
    await addUser(rig, 'auditor');
    await rig.raw.put(`${rolesPath(AUDITOR)}/CSP_TENANT_ADMIN`);
    const env = { ...rig.env, VRA_USERNAME: 'Auditor@vsphere.local', VRA_PASSWORD: 'first' };
    for (const declared of [user({ enabled: false }), user({}, ABSENT)]) {
      rig.declare(declared);
      expect(await refusal(rig.plan({ env }))).toContain(`${AUDITOR} would lock out this run's own user`);
    }
    rig.declare(user({ description: 'Text', ...PASSWORD }));
    expect(warningsOf(await rig.plan({ env }))).toEqual(["This update sets the password of this run's own user."]);

    const login = { username: AUDITOR, password: 'first', tenant: 'acme' };
    const { id } = await (await rig.raw.send('POST', '/identity/api/tokens', login)).json();
    rig.declare(user({ enabled: false }));
    const byToken = { VRA_URL: env.VRA_URL, VRA_TENANT: 'acme', VRA_TOKEN: id };
    expect(await refusal(rig.plan({ env: byToken }))).toContain('Set VRA_USERNAME');
  });

  test('the system administrator is not swept, and is never disabled', async () => {
    const rig = await start();
    const env = { ...rig.sandbox.systemEnv, PASSWORD: 'marker-password' };
    rig.configure({ owns: ['LocalUser/*'] });
    rig.declare(user(PASSWORD));
    expect(stepsOf(await rig.plan({ env }))).toEqual(['create LocalUser/auditor']);
    rig.declare(user({ enabled: false }, {}, 'administrator'));
    expect(await refusal(rig.plan({ env }))).toContain('without its system administrator');
  });

  test('it stays in each group that leads to a role, however deep, and may leave any other', async () => {
    const rig = await start();
    for (const name of ['inner', 'middle', 'outer', 'idle']) await addGroup(rig, name);
    for (const name of ['inner', 'idle']) await addMembers(rig, name, [ADMIN, 'bob@example.com']);
    await addMembers(rig, 'middle', [], ['inner@acme']);
    await addMembers(rig, 'outer', [], ['middle@acme']);
    await rig.raw.put(`${rolesPath('outer@acme')}/CSP_TENANT_ADMIN`);
    for (const name of ['inner', 'middle', 'outer']) {
      for (const metadata of [{}, ABSENT]) {
        rig.declare(group({}, metadata, name));
        expect(await refusal(rig.plan())).toContain(`${name}@acme could take away a role of this run's own user`);
      }
    }
    rig.declare(manifest('RoleAssignment', 'outer@acme', APPROVER, ABSENT));
    expect(await refusal(rig.plan())).toContain("could take away the access of this run's own user");

    rig.declare(group({}, {}, 'idle'));
    const restore = answer(rig, /parents$/, failing(404));
    expect(await refusal(rig.plan())).toContain('could take away a role');
    restore();
    rig.declare(group({ members: [ADMIN] }, {}, 'inner'), group({}, {}, 'idle'));
    expect(lossesOf(await rig.converge())).toEqual([
      `the membership of ${ADMIN}, bob@example.com`,
      'the membership of bob@example.com',
    ]);
  });

  test('it stays in a group that is a member of a business group', async () => {
    const rig = await start();
    const audit = manifest('BusinessGroup', 'Audit', { members: { managers: [AUDITORS] } });
    rig.declare(audit, group({ members: [ADMIN] }));
    await rig.converge();
    rig.declare(audit, group());
    expect(await refusal(rig.plan())).toContain('could take away a role');
    rig.declare(audit, group({ members: [ADMIN] }));
    await rig.converge({ destroy: true });
  });
});

test('a description that does not stick fails its step, and the group keeps its roles and gets its members', async () => {
  const rig = await start({ release: '7.0' });
  await addGroup(rig, 'auditors');
  await rig.raw.put(`${rolesPath(AUDITORS)}/CSP_APPROVAL_ADMIN`);
  rig.declare(group({ description: 'New', members: ['bob@example.com'] }));
  expect(warningsOf(await rig.plan())).toEqual([expect.stringContaining('may accept a new description')]);
  const { steps } = await rig.apply({ allowReplace: true });
  expect(steps).toMatchObject([{ status: 'failed', message: expect.stringContaining('not all of it stuck') }]);
  expect(await rig.raw.list(rolesPath('bob@example.com'))).toMatchObject([{ id: 'CSP_APPROVAL_ADMIN' }]);
});

test('a member who joins during the apply stays', async () => {
  const rig = await start();
  await addGroup(rig, 'auditors');
  await addMembers(rig, 'auditors', ['alice@example.com']);
  rig.declare(group({ members: ['bob@example.com'] }));
  meanwhile(rig, isWrite, () => addMembers(rig, 'auditors', ['viewer@example.com']));
  await rig.apply();
  expect(await membersOf(rig, 'auditors')).toEqual(['bob@example.com', 'viewer@example.com']);
});

test('the system administrator gives a new tenant its first user, who stays while holding a role', async () => {
  const rig = await start();
  const env = { ...rig.sandbox.systemEnv, PASSWORD: 'marker-password' };
  const tenant = { tenant: 'research' };
  const estate = [manifest('Tenant', 'research'), user({ ...tenant, ...PASSWORD })];
  rig.declare(estate, manifest('RoleAssignment', AUDITOR, APPROVER));
  expect(await refusal(rig.plan({ env }))).toContain(
    `There is no user or group "${AUDITOR}" in the tenant vsphere.local`,
  );
  const assignment = manifest('RoleAssignment', AUDITOR, { ...tenant, roles: ['CSP_TENANT_ADMIN'] });
  rig.declare(estate, assignment);
  await rig.converge({ env });
  const asUser = rawClient({ ...env, VRA_TENANT: 'research', VRA_USERNAME: AUDITOR, VRA_PASSWORD: env.PASSWORD });
  expect(await asUser.list(GROUPS.replace('acme', 'research'))).toEqual([]);

  rig.declare(user(tenant, ABSENT), assignment);
  expect(await refusal(rig.plan({ env }))).toContain(`while RoleAssignment/${AUDITOR}`);
  rig.declare(user(tenant, ABSENT));
  expect((await rig.apply({ env })).steps).toMatchObject([
    { message: expect.stringContaining('holds CSP_TENANT_ADMIN') },
  ]);
  rig.declare(estate, assignment);
  await rig.converge({ env, destroy: true });
  expect(await logsIn(rig, 'auditor', env.PASSWORD, 'research')).toBe(false);
});

test('slips are refused before any write', async () => {
  const rig = await start();
  await addGroup(rig, 'Taken');
  const cases = [
    [user(PASSWORD, {}, AUDITOR), 'the part before @vsphere.local'],
    [user(PASSWORD, {}, 'Auditor'), 'Write it as "auditor"'],
    [user({}, ABSENT, ''), 'metadata.name'],
    [group({}, ABSENT, ''), 'metadata.name'],
    [group({}, {}, AUDITORS), 'would be named "auditors@acme@acme"'],
    [group({}, {}, 'taken'), 'Write "Taken" to manage it'],
    [group({ members: [AUDITORS] }), 'cannot be its own member'],
    [group({ members: ['@acme'] }), 'name@domain'],
    [group({ members: ['alise@example.com'] }), 'alice@example.com'],
  ];
  const tryAll = async () => {
    for (const [declared, words] of cases) {
      rig.declare(declared);
      expect(await refusal(rig.apply())).toContain(words);
    }
  };
  expect(await writesOf(rig, tryAll)).toEqual([]);
});

test('an appliance that cannot write local users is named as the cause', async () => {
  const rig = await start();
  answer(rig, /principals$/, ({ method }) => (method === 'POST' ? failing(405) : undefined));
  rig.declare(user(PASSWORD));
  expect((await rig.apply()).steps).toMatchObject([
    { status: 'failed', hint: expect.stringContaining('single sign-on') },
  ]);
});

test('`get` lists both kinds, refuses a filter, and keeps `groups` for business groups', async () => {
  const rig = await start();
  await addUser(rig, 'auditor');
  await addGroup(rig, 'Auditors');
  const rows = async (what, narrowing = {}) => (await get(what, narrowing, rig.options())).items;
  expect(await rows('local-users')).toMatchObject([{ name: 'auditor', email: PERSON.email, enabled: true }]);
  expect(await rows('custom-groups')).toMatchObject([{ name: 'Auditors', id: 'Auditors@acme' }]);
  expect(await rows('groups')).toEqual(await rows('business-groups'));
  expect(await refusal(rows('local-users', { filter: "name eq 'x'" }))).toContain('cannot filter');
});

describe('a project that uses neither kind', () => {
  const isForThem = ({ path, query }) =>
    query.localUsersOnly || query.groupType || query.parentGroup || path.endsWith('/parents');

  test.each(RELEASES)('on %s asks for neither, and its wildcard kind in `owns` deletes neither', async (release) => {
    const rig = await start({ release });
    await addUser(rig, 'web-bot');
    await addGroup(rig, 'web-team');
    const store = { type: 'ldap', url: 'ldap://dc.example.org', userNameDn: 'cn=bind', ...PASSWORD };
    const members = { users: ['web-bot@vsphere.local', 'web-team@acme', 'bob@example.org'] };
    rig.configure({ owns: ['*/web-*', '*Group/web-*'], protect: ['*/prod-*'] });
    rig.declare(manifest('IdentityStore', 'example.org', store), manifest('BusinessGroup', 'web-a', { members }));
    const requests = await rig.requestsOf(async () => {
      await rig.converge();
      await rig.drift();
      await rig.converge({ destroy: true });
    });
    expect(requests.filter(isForThem)).toEqual([]);
    expect(await localNames(rig)).toEqual(['web-bot']);
    expect(await rig.raw.get(groupPath('web-team'))).toMatchObject({ name: 'web-team' });
  });

  test('is imported without a kind that the appliance lacks, which is said once', async () => {
    const rig = await start();
    answer(rig, new RegExp(`^${CUSTOM_GROUPS}$`), ({ query }) => (query.groupType ? failing(404) : undefined));
    const { imported, skipped } = await importObjects(rig.options({ targets: ['*Group/*'] }));
    expect(imported.map(({ kind }) => kind)).toEqual(['BusinessGroup', 'BusinessGroup', 'BusinessGroup']);
    expect(skipped).toMatchObject([{ address: 'CustomGroup/*', message: expect.stringContaining('does not have') }]);
    expect((await run(rig, ['import'])).match(/CustomGroup/g)).toHaveLength(1);
  });
});

test("a user or identity store whose manifest spells out the run's own tenant can be deleted", async () => {
  const rig = await start();
  const bases = { groupBaseSearchDns: ['dc=org'], userBaseSearchDns: ['dc=org'] };
  const store = { tenant: 'acme', type: 'LDAP', url: 'ldap://example.org', userNameDn: 'cn=vra', ...bases };
  rig.declare(
    user({ ...PASSWORD, tenant: 'ACME' }),
    manifest('IdentityStore', 'example.org', { ...store, ...PASSWORD }),
  );
  await rig.converge();
  expect(stepsOf(await rig.converge({ destroy: true }))).toHaveLength(2);
  expect(await localNames(rig)).toEqual([]);
});

test('two groups whose names differ only in letter case are refused', async () => {
  const rig = await start();
  rig.declare(group({}, {}, 'Ops'), group({}, {}, 'ops'));
  expect(await refusal(rig.plan())).toMatch(/CustomGroup\/Ops is the same group/);
});
