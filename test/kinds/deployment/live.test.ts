import { describe, expect, test } from 'vitest';
import { answer, failing, NO_ROWS, UNAVAILABLE } from '../../support/answers.js';
import { deployment, liveDeployment } from '../../support/catalog.js';
import { blueprint, saveInConsole } from '../../support/content.js';
import { manifest, RELEASES, refusal, stepsOf } from '../../support/rig.js';
import { deploymentsIn, isSubmission, newOwner, runAction, runAs, startSite } from './console.js';

const REQUEST_VIEWS = /requests\/[^/]+\/resourceViews$/;
const submissions = (rig) => rig.sandbox.requests.filter(isSubmission).length;
const team = manifest('BusinessGroup', 'Development', {
  members: { managers: ['alice@example.com'], users: ['bob@example.com', 'carol@example.com'] },
});

/** `user` runs a project with one deployment. */
async function deployAs(user, options = {}, spec = {}) {
  const rig = await startSite(options, team);
  runAs(rig, user);
  rig.declare(deployment('app', spec));
  await rig.converge();
  return { rig, live: await liveDeployment(rig, 'app') };
}

async function handedOverBy(user, options = {}) {
  const { rig, live } = await deployAs(user, options);
  await runAction(rig, live.id, 'Change Owner', newOwner('carol'));
  return { rig, live };
}

describe.each(RELEASES)('on %s', (release) => {
  test('a deployment that has lost its request is still managed and destroyed', async () => {
    const { rig, live } = await deployAs('bob', { release });
    rig.sandbox.loseRequest(live.request.id);
    rig.declare(deployment('app', { power: 'off' }));
    expect(stepsOf(await rig.converge())).toEqual(['update Deployment/app']);
    await rig.converge({ destroy: true });
    expect(await deploymentsIn(rig)).toEqual([]);
  });

  test.each(['alice', 'bob'])('a deployment that %s handed over is not requested again', async (user) => {
    const { rig } = await handedOverBy(user, { release });
    expect((await rig.converge()).steps).toEqual([]);
    expect([submissions(rig), (await rig.drift()).drifted]).toEqual([1, false]);
  });

  test('a deployment without machines is drift, and the rest of the plan runs', async () => {
    const spec = { power: 'on', leaseEnd: '2099-01-01' };
    const { rig, live } = await deployAs('bob', { release }, spec);
    await runAction(rig, live.machines[0].resourceId, 'Destroy');
    expect(await rig.drift()).toMatchObject({
      drifted: true,
      inSync: [],
      findings: expect.arrayContaining([
        expect.objectContaining({ status: 'changed', detail: expect.stringContaining('machines are gone') }),
      ]),
    });
    rig.declare(deployment('app', spec), deployment('other'));
    const plan = await rig.converge();
    expect([stepsOf(plan), plan.summary.unchanged]).toEqual([['create Deployment/other'], 0]);
    expect(plan.warnings).toMatchObject([{ address: 'Deployment/app', hint: expect.stringContaining('--destroy') }]);

    await rig.converge({ destroy: true, targets: ['Deployment/app'] });
    await rig.converge();
    expect((await liveDeployment(rig, 'app')).power).toEqual(['On']);
  });

  test('an expired machine is drift, stops no plan, and comes back with a new lease', async () => {
    const { rig, live } = await deployAs('bob', { release }, { power: 'on' });
    await runAction(rig, live.machines[0].resourceId, 'Expire');
    expect((await rig.drift()).findings[0]).toMatchObject({
      status: 'changed',
      detail: expect.stringContaining('is expired'),
    });
    for (const leaseEnd of [undefined, '2001-01-01']) {
      rig.declare(deployment('app', { power: 'on', leaseEnd }));
      expect(await rig.plan()).toMatchObject({ steps: [], summary: { unchanged: 0 } });
    }
    rig.declare(deployment('app', { power: 'on', leaseEnd: '2099-01-01' }));
    await rig.converge();
    expect([(await liveDeployment(rig, 'app')).power, (await rig.drift()).drifted]).toEqual([['On'], false]);
  });
});

describe('after a change of owner', () => {
  test.each([
    ['is gone', (rig, live) => rig.sandbox.loseRequest(live.request.id)],
    ['shows nothing', (rig) => answer(rig, REQUEST_VIEWS, NO_ROWS)],
    ['is closed', (rig) => answer(rig, REQUEST_VIEWS, failing(403))],
  ])('a manager finds and changes it although its request %s', async (_how, hide) => {
    const { rig, live } = await handedOverBy('alice');
    hide(rig, live);
    rig.declare(deployment('app', { power: 'off' }));
    expect(stepsOf(await rig.converge())).toEqual(['update Deployment/app']);
  });

  test('the manager who requested it destroys it, with a warning', async () => {
    const { rig } = await handedOverBy('alice');
    answer(rig, REQUEST_VIEWS, NO_ROWS);
    const { warnings } = await rig.converge({ destroy: true });
    expect(warnings).toMatchObject([{ message: 'It has been handed over to Carol Example.' }]);
    expect(await deploymentsIn(rig)).toEqual([]);
  });

  test.each([403, 500])('a user who gets a %i for its resources leaves it out', async (status) => {
    const { rig, live } = await handedOverBy('bob');
    answer(rig, new RegExp(`${live.request.id}/resourceViews$`), failing(status));
    rig.declare(deployment('app'), deployment('other'));
    const plan = await rig.converge();
    expect([stepsOf(plan), plan.notChecked.length]).toEqual([['create Deployment/other'], 1]);
  });

  test('an action that is out of reach fails its own step only', async () => {
    const { rig } = await handedOverBy('bob');
    rig.declare(deployment('app', { power: 'off' }), deployment('other'));
    expect((await rig.plan()).warnings).toMatchObject([{ message: expect.stringContaining('no action to power off') }]);
    expect((await rig.apply()).steps).toMatchObject([
      { name: 'app', status: 'failed' },
      { name: 'other', status: 'done' },
    ]);
  });
});

test("a manager's project neither sweeps nor mistakes its members' deployments", async () => {
  const rig = await startSite({}, team);
  runAs(rig, 'alice');
  rig.declare(deployment('app'));
  await rig.converge();
  runAs(rig, 'bob');
  rig.declare(deployment('app'), deployment('other'));
  await rig.converge();

  runAs(rig, 'alice');
  rig.configure({ owns: ['Deployment/*'] });
  rig.declare(deployment('app'));
  expect((await rig.plan()).steps).toEqual([]);
  expect((await rig.apply({ destroy: true })).outcome).toBe('done');
  expect(await refusal(rig.apply({ destroy: true }))).toContain('It belongs to Bob Example');
  expect((await deploymentsIn(rig)).map(({ owners }) => owners[0])).toEqual(['Bob Example', 'Bob Example']);
});

describe('a manager who takes a project over', () => {
  test('replaces what a colleague requested, with a warning', async () => {
    const { rig } = await deployAs('bob');
    runAs(rig, 'alice');
    rig.declare(deployment('app', { inputs: { vm: { cpu: 2 } } }));
    const { warnings } = await rig.converge({ allowReplace: true });
    expect(warnings).toMatchObject([
      { message: expect.stringContaining('It belongs to Bob Example') },
      { message: expect.stringContaining('inputs.vm.cpu is 2 here') },
    ]);
    expect((await deploymentsIn(rig)).map(({ owners }) => owners[0])).toEqual(['Alice Example']);
  });

  test('does not destroy what only managedOnly shows', async () => {
    const { rig } = await deployAs('bob');
    runAs(rig, 'alice');
    answer(rig, /consumer\/requests$/, NO_ROWS);
    expect(await refusal(rig.apply({ destroy: true }))).toContain('nothing shows that this user requested it');
    expect(await deploymentsIn(rig)).toHaveLength(1);
  });
});

test('a deployment whose actions cannot be listed fails its own step only', async () => {
  const { rig } = await deployAs('bob');
  answer(rig, /\/actions$/, failing(500));
  rig.declare(deployment('app', { power: 'off' }), deployment('other'));
  expect((await rig.plan()).warnings).toMatchObject([{ message: expect.stringContaining('cannot be listed') }]);
  expect((await rig.apply()).steps).toMatchObject([
    { name: 'app', status: 'failed' },
    { name: 'other', status: 'done' },
  ]);
});

test.each([400, 500])('a %i for managedOnly, and for filters on a request, stops nothing', async (status) => {
  const rig = await startSite();
  const isRefused = ({ query }) => query.managedOnly || query.$filter?.startsWith('request/');
  answer(rig, /resourceViews$/, (request) => (isRefused(request) ? failing(status) : undefined));
  rig.declare(deployment('app'));
  await rig.converge();
  await rig.converge({ destroy: true });
  expect(await deploymentsIn(rig)).toEqual([]);
});

test('a name that vraform destroyed costs a later plan no request', async () => {
  const { rig } = await deployAs('bob');
  await rig.converge({ destroy: true });
  const requests = await rig.requestsOf(() => rig.plan());
  expect(requests.filter(({ path }) => REQUEST_VIEWS.test(path))).toEqual([]);
});

test('a deployment that never had a machine is in sync', async () => {
  const rig = await startSite();
  const components = { net: { type: 'Infrastructure.Network.Network.Existing', data: { name: 'VM Network' } } };
  await saveInConsole(rig, { 'composite-blueprint/bare.yaml': blueprint('bare', {}, { components }) });
  rig.declare(deployment('app', { catalogItem: 'bare' }));
  await rig.converge();
  expect((await rig.drift()).findings).toEqual([]);
});

test.each(UNAVAILABLE)('with a catalog that is %s, another item name is not checked', async (_how, reply) => {
  const { rig } = await deployAs('bob');
  answer(rig, /entitledCatalogItemViews$/, reply);
  rig.declare(deployment('app', { catalogItem: 'CentOS 7' }));
  expect(await rig.plan()).toMatchObject({ steps: [], notChecked: [{ detail: expect.stringContaining('catalog') }] });
});
