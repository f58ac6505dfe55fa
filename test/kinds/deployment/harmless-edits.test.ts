import { expect, test } from 'vitest';
import { pull } from '../../../src/actions/pull.js';
import { answer, failing } from '../../support/answers.js';
import { deployment, liveDeployment } from '../../support/catalog.js';
import { CONSUMER } from '../../support/raw.js';
import { refusal, stepsOf } from '../../support/rig.js';
import { startSite } from './console.js';

test.each([
  ['7.0', 'description'],
  ['7.6', 'reasons'],
])('on %s an edit of %s is a warning, and the rest of the step runs', async (release, field) => {
  const rig = await startSite({ release }, deployment('app', { [field]: 'Old' }));
  const { id } = await liveDeployment(rig, 'app');
  rig.declare(deployment('app', { [field]: 'New', power: 'off' }));
  const plan = await rig.converge();
  expect(plan.steps).toMatchObject([{ action: 'update', changes: [{ field: 'power' }] }]);
  expect(plan.warnings).toMatchObject([{ message: expect.stringContaining(`${field} field stays "Old"`) }]);
  expect(await liveDeployment(rig, 'app')).toMatchObject({ id, power: ['Off'] });
});

test('a description that was edited in the console is no change', async () => {
  const rig = await startSite({}, deployment('app', { description: 'Shop' }));
  const { id } = await liveDeployment(rig, 'app');
  await rig.raw.put(`${CONSUMER}/deployments/${id}`, { name: 'renamed', description: '[vraform:app] Mine' });
  expect(stepsOf(await rig.plan())).toEqual([]);
});

test('an input that an approver has lowered is named, and pull takes it', async () => {
  const rig = await startSite({}, deployment('app', { inputs: { vm: { cpu: 2 } } }));
  rig.declare(deployment('app', { inputs: { vm: { cpu: 4 } } }));
  const text = await refusal(rig.plan());
  expect(text).toMatch(/destroys .*\(inputs.vm.cpu cannot change in place\).*vraform pull/);
  expect(text).toMatch(/inputs.vm.cpu is 4 here, but the deployment's request has 2.*vraform pull/);
  await pull(rig.options());
  expect(stepsOf(await rig.plan())).toEqual([]);
});

test('a deployment whose actions cannot be listed does not stop the destroy of another', async () => {
  const rig = await startSite({}, deployment('broken'), deployment('sound'));
  answer(rig, new RegExp(`${(await liveDeployment(rig, 'broken')).id}/actions$`), failing(500));
  expect((await rig.apply({ destroy: true, targets: ['Deployment/*'] })).steps).toMatchObject([
    { name: 'broken', status: 'failed' },
    { name: 'sound', status: 'done' },
  ]);
  expect(await liveDeployment(rig, 'sound')).toBeUndefined();
});

test.each([
  [{ power: 'off' }, 'done'],
  [{ leaseEnd: '2099-01-31' }, 'done'],
  [{ machines: { vm: { count: 2 } } }, 'skipped'],
])('when the actions for %j cannot be listed at apply, the destroy of another is %s', async (spec, status) => {
  const rig = await startSite({}, deployment('broken'), deployment('old'));
  rig.declare(deployment('broken', spec), deployment('old', {}, { absent: true }));
  const { id, machines } = await liveDeployment(rig, 'broken');
  const confirm = () => Boolean(answer(rig, new RegExp(`(${id}|${machines[0].resourceId})/actions$`), failing(500)));
  expect((await rig.apply({ confirm })).steps).toMatchObject([{ status: 'failed' }, { name: 'old', status }]);
  expect(Boolean(await liveDeployment(rig, 'old'))).toBe(status === 'skipped');
});
