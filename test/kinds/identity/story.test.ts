import { cpSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { liveDeployment } from '../../support/catalog.js';
import { REPO } from '../../support/cli.js';
import { PATHS, rawClient, TENANTS } from '../../support/raw.js';
import { RELEASES, startRig } from '../../support/rig.js';
import { ENTITLEMENTS, ITEMS, POLICIES, PREFIXES, SERVICES } from '../catalog/console.js';

test.each(RELEASES)(
  'examples/tenant goes from nothing to an approved, running machine and back, on %s',
  async (release) => {
    const rig = await startRig({ release, enforceEntitlements: true });
    cpSync(join(REPO, 'examples/tenant'), rig.dir, { recursive: true });
    const edit = (file, change) => rig.write({ [file]: change(readFileSync(join(rig.dir, file), 'utf8')) });
    rig.env.AUDITOR_PASSWORD = 'Any-thing-1';
    const hasPrefixes = release !== '7.0';
    if (!hasPrefixes) {
      for (const file of ['prefix.yaml', 'form.yaml']) rmSync(join(rig.dir, 'research/manifests', file));
      edit('research/manifests/access.yaml', (text) => text.replace(/^ *machinePrefix:.*\n/m, ''));
    }
    const admin = { ...rig.env, VRA_TENANT: 'research', VRA_USERNAME: 'admin@corp.example.com' };
    const approver = { ...admin, VRA_USERNAME: 'alice@corp.example.com' };
    const raw = rawClient(admin);
    const run = async (expected, env, ...args) => {
      const { code, stdout, stderr } = await rig.cli([...args, '--format', 'json'], env);
      expect(code, stderr + stdout).toBe(expected);
      return JSON.parse(stdout);
    };
    const apply = (expected, ...flags) => run(expected, admin, 'apply', 'research', '--auto-approve', ...flags);

    await run(0, { ...rig.sandbox.systemEnv, BIND_PASSWORD: 'anything' }, 'apply', 'system', '--auto-approve');
    await run(0, rig.sandbox.systemEnv, 'plan', 'system', '--detailed-exitcode');

    expect((await apply(3)).summary).toMatchObject({ done: hasPrefixes ? 15 : 13, pending: 1 });
    expect(await liveDeployment({ raw }, 'web-1')).toBeUndefined();
    expect((await run(0, admin, 'get', 'work-items')).items).toEqual([]);
    const [item] = (await run(0, approver, 'get', 'work-items')).items;
    await run(0, approver, 'approve', item.id, '--reason', 'Within budget');
    await vi.waitFor(async () => expect(await liveDeployment({ raw }, 'web-1')).toBeDefined(), { timeout: 30_000 });
    await apply(0);
    expect(await liveDeployment({ raw }, 'web-1')).toMatchObject({
      machines: [{ name: hasPrefixes ? 'web-001' : 'Web0001', status: 'On', data: { ip_address: '10.30.0.10' } }],
      leaseEnd: expect.stringMatching(/^2040-06-30/),
    });

    edit('research/manifests/web.yaml', (text) => text.replace('power: on', 'power: off').replace('2040', '2041'));
    await apply(0);
    expect(await liveDeployment({ raw }, 'web-1')).toMatchObject({
      power: ['Off'],
      leaseEnd: expect.stringMatching(/^2041/),
    });
    await run(0, admin, 'plan', 'research', '--detailed-exitcode');

    const { steps } = await run(0, admin, 'plan', 'research', '--destroy');
    const order = steps.map(({ kind }) => kind).join(' ');
    for (const last of ['BusinessGroup', 'NetworkProfile', 'ReservationPolicy'])
      expect(order).toMatch(new RegExp(`^Deployment .*Reservation .*${last}`));
    expect(steps.find(({ kind }) => kind === 'Subscription').dependsOn).toContain('Deployment/web-1');
    for (const last of ['ApprovalPolicy', 'Service', 'BusinessGroup'])
      expect(order).toMatch(new RegExp(`^Deployment .*Entitlement .*${last}`));
    expect((await apply(0, '--destroy')).summary.done).toBe(hasPrefixes ? 16 : 14);
    expect(await liveDeployment({ raw }, 'web-1')).toBeUndefined();
    for (const path of [...Object.values(PATHS), POLICIES, `${TENANTS}/research/subtenants`])
      expect(await raw.list(path)).toEqual([]);
    expect(
      await raw.list('/identity/api/authorization/tenants/research/principals/alice@corp.example.com/roles'),
    ).toEqual([]);
    expect(await raw.list(SERVICES)).toMatchObject([{ status: 'DELETED' }]);
    expect(await raw.list(ITEMS)).toMatchObject([{ serviceRef: null }]);
    expect(await raw.list(ENTITLEMENTS)).toMatchObject(
      release === '7.0' ? [{ status: 'INACTIVE', entitledServices: [] }] : [],
    );
    if (hasPrefixes) expect((await raw.list(PREFIXES)).map(({ name }) => name)).not.toContain('web-');
    await run(0, admin, 'plan', 'research', '--destroy', '--detailed-exitcode');
  },
);
