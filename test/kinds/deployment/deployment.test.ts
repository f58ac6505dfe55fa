import { describe, expect, test, vi } from 'vitest';
import { CAPACITY, deployment, liveDeployment } from '../../support/catalog.js';
import { blueprint, saveInConsole } from '../../support/content.js';
import { CONSUMER } from '../../support/raw.js';
import { isWrite, RELEASES, refusal, startRig, stepsOf } from '../../support/rig.js';

const WORK_ITEMS = '/workitem-service/api/workitems';
const isSubmission = ({ method, path }) => method === 'POST' && path.endsWith('/requests');
const submissions = (rig) => rig.sandbox.requests.filter(isSubmission).length;
const items = async (rig, ...args) => JSON.parse((await rig.cli(['get', ...args, '--format', 'json'])).stdout).items;

/** A sandbox with room for machines, and the blueprint `gated`, whose every request needs an approval. */
async function start(options = {}) {
  const rig = await startRig({ requestDurationMs: 5, ...options });
  const gated = blueprint('gated', { cpu: 1 }, { properties: { 'sandbox.approval': 'all' } });
  await saveInConsole(rig, { 'composite-blueprint/gated.yaml': gated });
  rig.declare(CAPACITY);
  await rig.converge();
  return rig;
}

async function decide(rig, decision) {
  const { id } = (await rig.raw.list(WORK_ITEMS)).find(({ status }) => status === 'Active');
  expect((await rig.cli([decision, id, '--reason', 'Over budget'])).code).toBe(0);
  await vi.waitFor(async () => expect((await rig.plan()).pending).toEqual([]), { timeout: 30_000 });
  return id;
}

describe.each(RELEASES)('on %s', (release) => {
  test('a request that awaits approval is pending, is sent once, and is never approved by apply', async () => {
    const rig = await start({ release });
    rig.declare(deployment('app', { catalogItem: 'gated' }));
    expect(await rig.cli(['apply', '--auto-approve'])).toMatchObject({
      code: 3,
      stdout: expect.stringContaining('awaiting approval'),
    });
    expect(await rig.apply()).toMatchObject({ outcome: 'pending', steps: [] });
    expect(await items(rig, 'work-items')).toMatchObject([{ manifest: 'app', status: 'Active' }]);
    const id = await decide(rig, 'approve');
    expect((await rig.cli(['approve', id, '--reason', 'Again'])).stderr).toContain('no longer open');
    expect([(await liveDeployment(rig, 'app')).power, submissions(rig)]).toEqual([['On'], 1]);

    for (const _run of [1, 2])
      expect((await rig.apply({ destroy: true })).steps).toMatchObject([{ status: 'pending' }]);
    await decide(rig, 'approve');
    expect([await liveDeployment(rig, 'app'), submissions(rig)]).toEqual([undefined, 2]);
  });

  test("a failed or rejected request shows the server's reason, and the next plan asks again", async () => {
    const rig = await start({ release });
    rig.declare(deployment('big', { inputs: { vm: { cpu: 99 } } }), deployment('app', { catalogItem: 'gated' }));
    expect((await rig.apply()).steps).toMatchObject([
      { name: 'app', status: 'pending' },
      { name: 'big', status: 'failed', message: expect.stringContaining('above the maximum of 4') },
    ]);
    await decide(rig, 'reject');
    expect(await items(rig, 'requests')).toContainEqual(
      expect.objectContaining({ manifest: 'app', reason: 'Over budget' }),
    );
    expect(stepsOf(await rig.plan())).toEqual(['create Deployment/app', 'create Deployment/big']);
  });

  test('get shows deployments, resources and what may be requested', async () => {
    const rig = await start({ release });
    rig.declare(deployment('app', { inputs: { vm: { _cluster: 2 } }, leaseEnd: '2099-01-01' }));
    await rig.converge();
    const { machines } = await liveDeployment(rig, 'app');
    const [shown] = await items(rig, 'deployments');
    expect(shown).toMatchObject({
      manifest: 'app',
      businessGroup: 'Development',
      status: 'On',
      leaseEnd: expect.stringContaining('2099'),
    });
    const namesOf = (rows) => rows.map(({ name }) => name).sort();
    expect(namesOf(shown.children)).toEqual(namesOf(machines));
    expect(namesOf(await items(rig, 'resources', '--type', 'Virtual Machine'))).toEqual(namesOf(machines));
    expect(await items(rig, 'resources', '--business-group', 'Finance')).toEqual([]);
    expect(namesOf(await items(rig, 'catalog-items'))).toEqual(['centos', 'gated']);
    expect(namesOf(await items(rig, 'principals'))).toContain('cloud-ops@example.com');
  });
});

test('a request that outlasts the time-out is pending, and is not sent again', async () => {
  const rig = await start({ requestDurationMs: 600_000 });
  rig.declare(deployment('app'));
  const { code, stdout, stderr } = await rig.cli(['apply', '--auto-approve', '--timeout', '200ms']);
  expect([code, stdout, stderr]).toEqual([
    3,
    expect.stringContaining('timed out'),
    expect.stringContaining('in progress'),
  ]);
  expect(await rig.plan()).toMatchObject({ steps: [], summary: { pending: 1 } });
  expect(submissions(rig)).toBe(1);
});

test.each(['reset-after', 'error-after'])('a request whose answer is lost (%s) is not sent again', async (fault) => {
  const rig = await start();
  rig.declare(deployment('app'));
  const stop = rig.sandbox.intercept((request) => (isSubmission(request) ? { fault } : undefined));
  await rig.apply();
  stop();
  await vi.waitFor(async () => expect((await rig.apply()).outcome).toBe('done'), { timeout: 30_000 });
  expect([(await liveDeployment(rig, 'app')).power, submissions(rig)]).toEqual([['On'], 1]);
});

test('the plan checks the item, the inputs and the lease', async () => {
  const rig = await start();
  rig.declare(
    deployment('a', { catalogItem: 'centoss' }),
    deployment('b', { inputs: { vm: { cpus: 2, memory: 'lots' } } }),
    deployment('c', { leaseEnd: '2001-01-01' }),
  );
  const text = await refusal(rig.plan());
  for (const part of [/no catalog item "centoss".*"centos"/, /no "cpus".*"cpu"/, /memory is a number/, /has passed/])
    expect(text).toMatch(part);
});

test('an input takes the type that the template has for it, and text stays as typed', async () => {
  const rig = await start();
  const data = { cpu: 1, Code: 'none', Version: 'none', Count: 'none', Answer: 'none', Flag: false };
  await saveInConsole(rig, { 'composite-blueprint/typed.yaml': blueprint('typed', data) });
  const inputs = '{ vm: { cpu: "2", Code: 007, Version: 1.10, Count: 5, Answer: yes, Flag: yes } }';
  const spec = `{ catalogItem: typed, businessGroup: Development, inputs: ${inputs} }`;
  rig.write({ 'main.yaml': `apiVersion: vraform/v1\nkind: Deployment\nmetadata: { name: app }\nspec: ${spec}\n` });
  await rig.converge();
  expect(rig.sandbox.requests.find(isSubmission).body.data.vm.data).toMatchObject({
    cpu: 2,
    Code: '007',
    Version: '1.10',
    Count: '5',
    Answer: 'yes',
    Flag: true,
  });
});

test('a changed input is a replace that takes a flag', async () => {
  const rig = await start();
  rig.declare(deployment('app', { inputs: { vm: { cpu: 1 } } }));
  await rig.converge();
  rig.declare(deployment('app', { inputs: { vm: { cpu: 2 } } }));
  const requests = await rig.requestsOf(async () => expect(await refusal(rig.apply())).toContain('--allow-replace'));
  expect(requests.filter(isWrite)).toEqual([]);
});

test('secret inputs are sent with the request, and shown nowhere', async () => {
  const rig = await start();
  await saveInConsole(rig, { 'composite-blueprint/db.yaml': blueprint('db', { admin_password: { secured: true } }) });
  rig.env.SECRETS = JSON.stringify({ vm: { admin_password: 'marker-value' } });
  rig.declare(deployment('db', { catalogItem: 'db', secretInputs: { fromEnv: 'SECRETS' } }));
  const outputs = [
    await rig.cli(['apply', '--auto-approve', '--verbose']),
    await rig.drift(),
    await items(rig, 'requests'),
  ];
  expect(rig.sandbox.requests.find(isSubmission).body.data.vm.data.admin_password).toBe('marker-value');
  expect(JSON.stringify(outputs)).not.toContain('marker-value');
});

test.each([null, 'Copy of [vraform:web-1], keep'])(
  'a deployment described as %s is left alone',
  async (description) => {
    const rig = await start();
    const { catalogItemId } = (await rig.raw.list(`${CONSUMER}/entitledCatalogItemViews`, 'name'))[0];
    const path = `${CONSUMER}/entitledCatalogItems/${catalogItemId}/requests`;
    await rig.raw.post(path, { ...(await rig.raw.get(`${path}/template`)), description });
    rig.configure({ owns: ['Deployment/*'] });
    rig.declare(deployment('app'));
    await rig.converge();
    expect(await items(rig, 'deployments')).toHaveLength(2);

    expect(
      JSON.parse((await rig.cli(['import', '--target', 'Deployment/*', '--format', 'json'])).stdout).imported,
    ).toEqual([]);
    await rig.converge({ destroy: true });
    expect(await items(rig, 'deployments')).toMatchObject([{ manifest: null }]);
  },
);
