import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Ajv } from 'ajv';
import { expect, test } from 'vitest';
import { placement } from '../../src/actions/placement.js';
import { PLAIN } from '../../src/report/look.js';
import { renderPlan } from '../../src/report/plan.js';
import { REPO, runCli } from '../support/cli.js';
import { formOf, saveForm } from '../support/forms.js';
import { externalProfile, isWrite, manifest, RELEASES, refusal, startRig, vsphere } from '../support/rig.js';
import { blueprintFiles, catalogOf, entitled, machine, onProfiles, request, withPolicy } from './estate.js';

const LOST = 'Development can no longer deploy Web: no enabled reservation has the policy gold.';
const web = (data = {}) => ({
  Web: { components: { vm: machine({ ...withPolicy('gold'), ...onProfiles('net'), ...data }) } },
});

function declare(rig, { reservation = {}, profile = {}, blueprints = web(), more = [], catalog = true } = {}) {
  const spec = vsphere({ policy: 'gold', networks: [{ path: 'DMZ', profile: 'net' }], ...reservation });
  rig.write(blueprintFiles(blueprints));
  rig.declare(
    ['gold', 'silver'].map((name) => manifest('ReservationPolicy', name)),
    manifest('NetworkProfile', 'net', externalProfile(profile)),
    manifest('Reservation', 'web-prod', spec),
    catalog ? [...catalogOf(Object.keys(blueprints)), ...entitled('Development')] : [],
    more,
  );
}

async function start(options = {}) {
  const rig = await startRig({ enforcePlacement: true, requestDurationMs: 0, catalogDelayMs: 0, ...options });
  declare(rig);
  const first = await rig.converge();
  expect(placementWarnings(first)).toEqual([]);
  return rig;
}

const placementWarnings = ({ warnings }) =>
  warnings.map(({ message }) => message).filter((text) => /no place|still deploy/.test(text));
const causesOf = ({ cannotDeploy = [] }) => cannotDeploy.map(({ cause }) => cause);
const answerWith = (rig, status, pattern) =>
  rig.sandbox.intercept(({ path }) => (pattern.test(path) ? { status } : undefined));

test.each(RELEASES)('on %s, a plan tells who can no longer deploy, whichever object is the cause', async (release) => {
  const rig = await start({ release });
  const planOf = (edit) => {
    declare(rig, edit);
    return rig.plan();
  };
  const plan = await planOf({ reservation: { policy: 'silver' } });
  expect(renderPlan(plan, 'text', PLAIN)).toContain(`This plan takes away:\n  ${LOST}\n`);
  expect(renderPlan(plan, 'markdown', PLAIN)).toContain(`#### Taken away\n\n<div><code>${LOST}</code></div>`);
  expect(causesOf(await planOf({ blueprints: web({ memory: 8192 }) }))).toEqual([
    'no suitable reservation has 8192 MB of memory free',
  ]);
  expect(causesOf(await planOf({ reservation: { memoryMB: 1024 } }))).toEqual([]);
  const successor = manifest(
    'Reservation',
    'next',
    vsphere({ policy: 'gold', networks: [{ path: 'DMZ', profile: 'net' }] }),
  );
  expect(causesOf(await planOf({ reservation: { enabled: false }, more: [successor] }))).toEqual([]);
  declare(rig);
  expect(causesOf(await rig.plan({ destroy: true, targets: ['Reservation/web-prod'] }))).toEqual([
    'the group has no reservation',
  ]);

  expect((await request(rig, 'Web')).state).toBe('SUCCESSFUL');
  const ranges = [{ name: 'servers', start: '10.20.0.10', end: '10.20.0.10' }];
  expect(causesOf(await planOf({ profile: { ranges } }))).toEqual(['the profile net has too few free addresses']);
  expect(causesOf(await planOf({ reservation: { storage: [{ path: 'datastore-1', sizeGB: 15 }] } }))).toEqual([
    'no suitable reservation has 10 GB free on one enabled storage path',
  ]);
  // One megabyte is missing, which the appliance's rounded figures do not show.
  expect(causesOf(await planOf({ reservation: { memoryMB: 2047 } }))).toEqual([
    'no suitable reservation has 1024 MB of memory free',
  ]);
  expect(causesOf(await planOf({ reservation: { machineQuota: 1 } }))).toEqual([
    'no suitable reservation has machine quota left',
  ]);
});

test.each(RELEASES)(
  'on %s, a snapshot gives the same verdicts and the same note, without the appliance',
  async (release) => {
    const rig = await start({ release });
    await request(rig, 'Web');
    const live = await placement(rig.options());
    expect((await rig.cli(['snapshot', '--out', 'estate.snapshot'])).code).toBe(0);
    declare(rig, { reservation: { machineQuota: 1 } });
    const offline = async (command) => {
      const { stdout, stderr } = await runCli([command, '--snapshot', 'estate.snapshot', '--format', 'json'], {
        cwd: rig.dir,
      });
      expect(stderr).toBe('');
      return JSON.parse(stdout);
    };
    const requests = await rig.requestsOf(async () => {
      const { checkedAt, snapshot, ...report } = await offline('placement');
      expect({ ...report, checkedAt: live.checkedAt }).toEqual(live);
      expect([report.summary.fits, checkedAt]).toEqual([1, snapshot.takenAt]);
      expect((await offline('plan')).cannotDeploy).toMatchObject([
        { catalogItem: 'Web', cause: 'no suitable reservation has machine quota left', wasCertain: true },
      ]);
    });
    expect(requests).toEqual([]);
  },
);

test('a rename, or room that the same plan frees, raises no alarm', async () => {
  const rig = await start();
  const running = manifest('Deployment', 'one', { catalogItem: 'Web', businessGroup: 'Development' });
  declare(rig, { more: [running] });
  await rig.converge();
  const tight = { machineQuota: 1 };
  declare(rig, { reservation: tight, more: [{ ...running, metadata: { name: 'one', absent: true } }] });
  expect(causesOf(await rig.plan())).toEqual([]);

  const renamed = manifest('ReservationPolicy', 'platinum', {}, { previousNames: ['gold'] });
  const networks = [{ path: 'DMZ', profile: 'net' }];
  rig.declare(renamed, manifest('Reservation', 'web-prod', vsphere({ policy: 'platinum', networks, memoryMB: 3072 })));
  const plan = await rig.plan();
  expect([plan.steps.length, causesOf(plan)]).toEqual([2, []]);
});

test('the plan of an undo tells who can no longer deploy', async () => {
  const rig = await start();
  declare(rig, { blueprints: web(withPolicy('silver')) });
  await rig.converge();
  declare(rig);
  await rig.cli(['apply', '--auto-approve']);
  const { code, stdout } = await rig.cli(['undo', '--auto-approve']);
  expect(stdout).toContain('Development can no longer deploy Web: no enabled reservation has the policy silver.');
  expect(code).toBe(0);
});

test('a change to a deployment hides a shortage only if it may free room in that group', async () => {
  const rig = await start();
  const planned = (reservation, ours = {}, theirs = {}) => {
    const networks = [{ path: 'DMZ', profile: 'net' }];
    const more = [
      manifest('Reservation', 'finance', vsphere({ businessGroup: 'Finance', policy: 'gold', networks })),
      manifest('Deployment', 'ours', { catalogItem: 'Web', businessGroup: 'Development', ...ours }),
      manifest('Deployment', 'theirs', { catalogItem: 'Web', businessGroup: 'Finance', ...theirs }),
    ];
    declare(rig, { reservation, more: [...more, ...entitled('Finance')] });
  };
  planned({});
  await rig.converge();
  planned({ memoryMB: 1500 }, { description: 'Ours' }, { power: 'off' });
  expect(causesOf(await rig.plan())).toEqual(['no suitable reservation has 1024 MB of memory free']);
  planned({ machineQuota: 1 }, { power: 'off' });
  expect(causesOf(await rig.plan())).toEqual([]);
});

test('an item whose blueprint is renamed stays one item', async () => {
  const rig = await start();
  const renamed = (data) => {
    declare(rig, {
      blueprints: { Web: { ...web(data).Web, name: 'Site' } },
      catalog: false,
      more: [...catalogOf(['Site']), ...entitled('Development')],
    });
    return rig.plan();
  };
  const plan = await renamed(withPolicy('silver'));
  expect(plan.cannotDeploy).toMatchObject([{ catalogItem: 'Site', wasCertain: true }]);
  expect(placementWarnings(plan)).toEqual([]);
});

test('a name that nothing has is the first reason, since no reservation can be given it', async () => {
  const rig = await start();
  declare(rig, { blueprints: web({ ...withPolicy('Gold'), ...onProfiles('net', 'nte') }) });
  await rig.converge();
  expect((await placement(rig.options())).items[0].reasons).toEqual([
    'there is no policy Gold: correct the name in the blueprint, or create it',
    'there is no profile nte: correct the name in the blueprint, or create it',
    expect.stringMatching(/^web-prod: /),
  ]);
});

test('the note stops nothing, comes true, and is not repeated', async () => {
  const rig = await start();
  declare(rig, { reservation: { policy: 'silver' } });
  expect((await rig.cli(['plan', '--out', 'saved.plan'])).stdout).toContain(LOST);
  expect((await rig.cli(['show', 'saved.plan'])).stdout).toContain(LOST);
  expect((await rig.cli(['apply', 'saved.plan'])).code).toBe(0);
  expect((await request(rig, 'Web')).state).toBe('FAILED');
  declare(rig, { reservation: { policy: 'silver', memoryMB: 2048 } });
  expect(await rig.plan()).not.toHaveProperty('cannotDeploy');

  const { code, stdout } = await rig.cli(['placement', '--detailed-exitcode', '--out', 'placement.json']);
  expect(code).toBe(2);
  expect(stdout).toContain(
    '    Web: no enabled reservation has the policy gold.\n      - web-prod: give it the policy gold (it has silver)',
  );
  const json = (...path) => JSON.parse(readFileSync(join(...path), 'utf8'));
  expect(new Ajv().validate(json(REPO, 'schemas/placement.json'), json(rig.dir, 'placement.json'))).toBe(true);
  expect((await rig.cli(['placement'])).code).toBe(0);

  expect((await rig.cli(['undo', '--auto-approve'])).code).toBe(0);
  expect((await rig.cli(['placement', '--detailed-exitcode'])).code).toBe(0);
});

test('a plan warns when it gives a group an item that has no place, be the entitlement or the item new', async () => {
  const rig = await start();
  const blueprints = { ...web(), Db: { components: { vm: machine(withPolicy('silver')) } } };
  declare(rig, { blueprints, more: entitled('Finance') });
  const plan = await rig.plan();
  expect(placementWarnings(plan)).toEqual([
    'Development will be entitled to Db, but a request will find no place: no enabled reservation has the policy silver.',
    'Finance will be entitled to Db, Web, but a request will find no place: the group has no reservation.',
  ]);
  expect(plan).not.toHaveProperty('cannotDeploy');
});

test('only a change that is concerned costs further reads, and the plan goes on without them', async () => {
  const rig = await start();
  const catalogReads = async (reservation) => {
    declare(rig, { reservation, catalog: false });
    return (await rig.requestsOf(rig.plan)).filter(({ path }) => /catalog-service|content-man|\/info$/.test(path));
  };
  expect(await catalogReads({})).toEqual([]);
  expect(await catalogReads({ priority: 5, properties: { Team: 'Web' } })).toEqual([]);
  expect(await catalogReads({ policy: 'silver' })).not.toEqual([]);
  expect(causesOf(await rig.plan())).toHaveLength(1);

  for (const pattern of [/entitlements$/, /catalogItems$/, /contents$/, /\/data$/]) {
    const restore = answerWith(rig, 403, pattern);
    const plan = await rig.plan();
    expect([plan.steps.length, placementWarnings(plan)], String(pattern)).toEqual([1, []]);
    restore();
  }
  answerWith(rig, 503, /entitlements$/);
  expect(placementWarnings(await rig.plan())).toEqual([expect.stringContaining('It is not known whether every team')]);
});

test('the command only reads, and what it may not read is unknown', async () => {
  const rig = await start();
  const checkedItems = async () => (await placement(rig.options())).items;
  const requests = await rig.requestsOf(async () => {
    expect(await checkedItems()).toMatchObject([
      {
        businessGroup: 'Development',
        catalogItem: 'Web',
        status: 'fits',
        machines: [{ component: 'vm', reservations: ['web-prod'] }],
      },
    ]);
  });
  expect(requests.filter(isWrite)).toEqual([]);
  await request(rig, 'Web');
  expect(await placement(rig.options())).toMatchObject({
    reservations: [{ name: 'web-prod', memoryMB: { used: 1024, total: 4096 }, storageGB: { used: 10, total: 100 } }],
    networkProfiles: [{ name: 'net', addresses: { used: 1, total: 20 } }],
  });
  for (const [pattern, cause] of [
    [/reservations$/, 'the reservations cannot be listed'],
    [/reservations\/info$/, '1024 MB of memory'],
    [/policies$/, 'the policy of web-prod cannot be read'],
    [/profiles$/, 'a network profile of web-prod cannot be read'],
    [/profiles\/./, 'does not show the addresses of the profile net'],
    [/api\/blueprints$/, 'a custom form may choose'],
    [/contents$/, 'its blueprint cannot be read'],
    [/subtenants/, 'cannot read the business group'],
  ]) {
    const restore = answerWith(rig, 403, pattern);
    expect(await checkedItems(), cause).toMatchObject([{ status: 'unknown', cause: expect.stringContaining(cause) }]);
    restore();
  }
  await saveForm(rig, 'Web', formOf('Tier', ['vm~reservation_policy']));
  expect(await checkedItems()).toMatchObject([{ cause: 'its custom form chooses the policy of vm' }]);
  answerWith(rig, 403, /entitlements$/);
  expect(await refusal(checkedItems())).toMatch(/Cannot list Entitlement.*role/);
});
