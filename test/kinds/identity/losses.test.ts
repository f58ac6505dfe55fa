import { describe, expect, test } from 'vitest';
import { answer, failing, rewrite } from '../../support/answers.js';
import { leftOutOf, lossesOf, warningsOf } from '../../support/losses.js';
import { GROUPS, TENANTS } from '../../support/raw.js';
import { isWrite, manifest, RELEASES, refusal, startRig } from '../../support/rig.js';

/** The directory that the sandbox's users log in through. */
const SEEDED = {
  type: 'ldap',
  displayName: 'Example directory',
  url: 'ldap://ldap.example.com:389',
  userNameDn: 'cn=vra,ou=services,dc=example,dc=com',
  password: { fromEnv: 'BIND' },
  userBaseSearchDns: ['ou=people,dc=example,dc=com'],
  groupBaseSearchDns: ['ou=groups,dc=example,dc=com'],
};
const store = (edits = {}, domain = 'example.com', metadata = {}) =>
  manifest('IdentityStore', domain, { ...SEEDED, ...edits }, metadata);
const NO_ACCOUNT = { userNameDn: undefined, password: undefined };

async function start(options = {}) {
  const rig = await startRig(options);
  rig.env.BIND = 'bind-password';
  return rig;
}

describe.each(RELEASES)('the directory that the run logs in through, on %s', (release) => {
  test.each([
    ['its bind account', NO_ACCOUNT, /Removing the bind account cn=vra.* would lock out this run's own user/],
    ['a user search base', { userBaseSearchDns: [] }, /Removing the user search base ou=people.* would lock out/],
  ])('keeps %s', async (_what, edits, reason) => {
    const rig = await start({ release });
    rig.declare(store(edits));
    expect(await refusal(rig.apply({ allowReplace: true }))).toMatch(reason);
    expect(rig.sandbox.requests.filter(isWrite)).toEqual([]);
  });

  test('may get a new password, server, account or search base', async () => {
    const rig = await start({ release });
    rig.declare(store());
    expect(warningsOf(await rig.converge({ rotate: ['IdentityStore/example.com'] }))).toEqual([]);
    rig.declare(store({ userBaseSearchDns: ['DC=example, DC=com'] }));
    expect(await rig.plan()).toMatchObject({ warnings: [], steps: [{ takesAway: [{ what: 'any old password' }] }] });

    rig.declare(store({ url: 'ldap://dc2.example.com', userNameDn: 'cn=new', userBaseSearchDns: ['ou=staff'] }));
    const plan = await rig.converge();
    expect(warningsOf(plan)).toEqual([expect.stringContaining('logs in or gets access through example.com')]);
    expect(lossesOf(plan)).toEqual([
      'the bind account cn=vra,ou=services,dc=example,dc=com',
      'the user search base ou=people,dc=example,dc=com',
      'the directory server ldap://ldap.example.com:389',
      '! any old password',
    ]);
    expect((await rig.raw.get(`${TENANTS}/acme/directories/example.com`)).url).toBe('ldap://dc2.example.com');
  });
});

test('the last group search base stays only for a user who has a group there', async () => {
  const rig = await start();
  rig.declare(store({ groupBaseSearchDns: [] }));
  expect(lossesOf(await rig.plan())).toContain('the group search base ou=groups,dc=example,dc=com');
  await rig.raw.put('/identity/api/authorization/tenants/acme/principals/cloud-ops@example.com/roles/CSP_TENANT_ADMIN');
  rig.env.VRA_USERNAME = 'carol@example.com';
  expect(await refusal(rig.plan())).toMatch(/Removing the group search base .* would lock out/);
});

test('the alias that the run logs in with stays', async () => {
  const rig = await start();
  rig.declare(store({ alias: 'corp' }));
  await rig.converge();
  rig.declare(store());
  expect(lossesOf(await rig.plan())).toContain('the logins through the alias corp');
  const { VRA_URL, VRA_TENANT, VRA_USERNAME: username, VRA_PASSWORD: password, BIND } = rig.env;
  const login = await rig.raw.send('POST', '/identity/api/tokens', { username, password, tenant: VRA_TENANT });
  const env = { VRA_URL, VRA_TENANT, BIND, VRA_TOKEN: (await login.json()).id, VRA_USERNAME: 'admin@corp' };
  expect(await refusal(rig.plan({ env }))).toMatch(/through the alias corp.*Log in as admin@example.com/);
});

test("another directory may lose its account, with a warning if the run's groups cannot be read", async () => {
  const rig = await start();
  rig.declare(store({}, 'example.org'));
  await rig.converge();
  const edits = [store(NO_ACCOUNT, 'example.org'), store({}, 'example.org', { absent: true })];
  const plans = async () => {
    const made = [];
    for (const declared of edits) {
      rig.declare(declared);
      made.push(await rig.plan());
    }
    return made;
  };
  const [update, removal] = await plans();
  expect([update, removal].flatMap(warningsOf)).toEqual([]);
  expect(lossesOf(update)).toEqual(['! the bind account cn=vra,ou=services,dc=example,dc=com and its password']);
  expect(lossesOf(removal)).toContain('the logins of all users of example.org');

  answer(rig, /admin(@|%40)example.com\/groups$/, failing(403));
  for (const plan of await plans()) expect(warningsOf(plan)).toContainEqual(expect.stringContaining('may get access'));
});

test("import names a directory's sync settings and subdomains", async () => {
  const rig = await start();
  rewrite(rig, /directories$/, (text) => text.replace('"subdomains":[]', '"subdomains":["eu.example.com"]'));
  expect(await leftOutOf(rig, 'IdentityStore/example.com')).toEqual([
    expect.stringContaining('sync schedule'),
    'its subdomains eu.example.com',
  ]);
});

describe('a business group', () => {
  const web = (spec = {}, metadata = {}) => manifest('BusinessGroup', 'Web', spec, metadata);
  const members = { managers: ['alice@example.com'], users: ['bob@example.com', 'carol@example.com'] };
  const ROLES = ['the manager role of alice@example.com', 'the user role of bob@example.com, carol@example.com'];

  test('lists the members and settings that go, but not a member who is promoted', async () => {
    const rig = await start();
    const settings = {
      managerEmails: ['a@example.com'],
      machinePrefix: 'dev-',
      adContainer: 'ou=web',
      properties: { Site: 'x' },
    };
    rig.declare(web({ members, ...settings }));
    expect(lossesOf(await rig.converge())).toEqual([]);
    rig.declare(web());
    expect(lossesOf(await rig.plan())).toEqual([
      ...ROLES,
      'the capacity alerts to a@example.com',
      'the machine prefix dev-',
      'the Active Directory container ou=web',
      'the custom property Site',
    ]);
    rig.declare(web({ members: { managers: [...members.managers, ...members.users] }, ...settings }));
    expect(lossesOf(await rig.plan())).toEqual([]);
    rig.declare(web(settings, { ignore: ['members'] }));
    expect(lossesOf(await rig.plan())).toEqual([]);

    rig.configure({ owns: ['BusinessGroup/Web'] });
    rig.declare(manifest('ReservationPolicy', 'other'));
    expect(lossesOf(await rig.plan())).toEqual(ROLES);
  });

  test('names what only the console can set', async () => {
    const rig = await start();
    const property = (key, value, flag = 'none') => ({
      key,
      value: {
        type: 'complex',
        classId: 'iaas-custom-property',
        values: {
          entries: [
            { key: 'value', value: { type: 'string', value } },
            { key: flag, value: { type: 'boolean', value: true } },
          ],
        },
      },
    });
    await rig.raw.edit(GROUPS, 'Finance', ({ extensionData }) =>
      extensionData.entries.push(
        property('Key', 'x', 'encrypted'),
        property('Asked', 'x', 'prompt-user'),
        property('Empty', ''),
        property('Plain', 'x'),
      ),
    );
    rig.declare(manifest('BusinessGroup', 'Finance', { properties: { Plain: 'x' } }));
    expect(lossesOf(await rig.plan())).toContain('! the prompt for the property Asked in requests');
    expect(await leftOutOf(rig, 'BusinessGroup/Finance')).toEqual([
      'the prompt for the property Asked in requests',
      'the property Empty, which has no value',
      'the encrypted property Key',
    ]);
  });
});

test('a role assignment lists the roles that go, and a grant that a group may hide', async () => {
  const rig = await start();
  const carol = (roles, metadata = {}) => manifest('RoleAssignment', 'carol@example.com', { roles }, metadata);
  rig.declare(carol(['CATALOG_SERVICE_CATALOG_ADMIN', 'CSP_TENANT_ADMIN']));
  await rig.converge();
  rig.declare(carol(['CATALOG_SERVICE_CATALOG_ADMIN']));
  expect(lossesOf(await rig.converge())).toEqual(['the role CSP_TENANT_ADMIN']);
  rig.declare(carol(['CATALOG_SERVICE_CATALOG_ADMIN'], { absent: true }));
  expect(lossesOf(await rig.plan())).toEqual([
    'the role CATALOG_SERVICE_CATALOG_ADMIN',
    expect.stringMatching(/^! any direct grant of CSP_APPROVAL_ADMIN/),
  ]);
});
