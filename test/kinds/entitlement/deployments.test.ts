import { expect, test, vi } from 'vitest';
import { CAPACITY, deployment, liveDeployment } from '../../support/catalog.js';
import { manifest, refusal, stepsOf } from '../../support/rig.js';
import { decide, ENTITLEMENTS, signedIn } from '../catalog/console.js';
import { entitlement, PUBLISHED, policy, startWith, underPolicy } from './estate.js';

const [APP, GONE] = [deployment('app'), deployment('app', {}, { absent: true })];
const team = (spec = {}) => entitlement('team', spec);
const kindsOf = (plan) => plan.steps.map(({ kind }) => kind);

test('one apply goes from nothing to a request that waits for approval, and a destroy goes the other way', async () => {
  const rig = await startWith([]);
  rig.declare(APP, team(underPolicy()), policy(), PUBLISHED, CAPACITY);
  const result = await rig.apply();
  expect([result.outcome, kindsOf(result).slice(-3)]).toEqual([
    'pending',
    ['ApprovalPolicy', 'Entitlement', 'Deployment'],
  ]);
  await decide(signedIn(rig, 'bob'));
  await vi.waitFor(async () => expect((await liveDeployment(rig, 'app'))?.power).toEqual(['On']), 5000);
  await rig.converge({ destroy: true, maxDeletes: 9 });
  expect([await liveDeployment(rig, 'app'), await rig.raw.list(ENTITLEMENTS)]).toEqual([undefined, []]);
});

test.each([{ actions: [] }, { catalogItems: [] }, { status: 'inactive' }, { principals: ['bob@example.com'] }])(
  'machines go before an edit takes their destroy action away: %j',
  async (edit) => {
    const rig = await startWith([CAPACITY, ...PUBLISHED, team(), APP]);
    rig.declare(CAPACITY, PUBLISHED, team(edit), GONE);
    expect(kindsOf(await rig.converge())).toEqual(['Deployment', 'Entitlement']);
    expect(await liveDeployment(rig, 'app')).toBeUndefined();
  },
);

test('a replace, which has to follow such an edit, is warned of it', async () => {
  const rig = await startWith([CAPACITY, ...PUBLISHED, team(), APP]);
  rig.declare(CAPACITY, PUBLISHED, team({ actions: [] }), deployment('app', { inputs: { vm: { cpu: 2 } } }));
  expect((await rig.plan({ allowReplace: true })).warnings).toContainEqual(
    expect.objectContaining({ address: 'Deployment/app', message: expect.stringContaining('is changed first') }),
  );
});

test('the plan says why a deployment cannot be requested', async () => {
  const rig = await startWith([CAPACITY]);
  for (const [live, expected] of [
    [[], '"centos" is in no service'],
    [PUBLISHED, 'No entitlement of the business group gives "centos" or its service "Linux"'],
    [[team({ status: 'draft' })], '"team" has the status draft'],
    [[team({ principals: ['bob@example.com'] })], 'to admin@example.com: in "team" it goes to bob@example.com'],
    [[manifest('Service', 'Linux', { status: 'inactive' })], 'in the inactive service "Linux"'],
  ]) {
    rig.declare(CAPACITY, live);
    await rig.converge();
    rig.declare(APP);
    expect(await refusal(rig.plan())).toContain(expected);
  }
});

test('declaring the item and an entitlement that does not help still gives the reason', async () => {
  const manifests = [CAPACITY, ...PUBLISHED, team({ principals: ['bob@example.com'] })];
  const rig = await startWith(manifests);
  rig.declare(manifests, APP);
  expect(await refusal(rig.plan())).toContain('it goes to bob@example.com');
  rig.declare(CAPACITY, PUBLISHED, team(), APP);
  expect(stepsOf(await rig.converge())).toHaveLength(2);
});

test('the plan says why a deployment cannot be destroyed, and lets the same run put that right', async () => {
  const rig = await startWith([]);
  rig.declare(CAPACITY, PUBLISHED, team({ actions: [] }), APP);
  expect(JSON.stringify((await rig.converge()).warnings)).toContain('cannot be destroyed later');
  rig.declare(GONE);
  expect(await refusal(rig.plan())).toContain('No entitlement of the business group gives the destroy action');
  rig.declare(PUBLISHED, team({ catalogItems: [] }));
  await rig.converge();
  rig.declare(GONE);
  expect(await refusal(rig.plan())).toContain('only for other items than "centos"');

  rig.declare(PUBLISHED, team(), GONE);
  expect((await rig.apply({ plan: await rig.plan() })).outcome).toBe('done');
  expect(await liveDeployment(rig, 'app')).toBeUndefined();
});

test('a user without a catalog role requests and destroys, and is refused as before', async () => {
  const rig = await startWith([CAPACITY, ...PUBLISHED, team({ principals: ['alice@example.com'] })]);
  const as = (name) => ({ env: { ...rig.env, VRA_USERNAME: `${name}@example.com` } });
  const requests = await rig.requestsOf(async () => {
    for (const declared of [APP, GONE]) {
      rig.declare(declared);
      expect(stepsOf(await rig.converge(as('alice')))).toHaveLength(1);
    }
  });
  expect(requests.filter(({ path }) => /^\/(approval-service|catalog-service\/api\/(?!consumer))/.test(path))).toEqual(
    [],
  );
  rig.declare(APP);
  expect(await refusal(rig.plan(as('bob')))).toContain('no catalog item "centos" that this user may request');
});
