import { expect, test } from 'vitest';
import { APPLY, run, UNDO } from '../../engine/undo/support.js';
import { answer, failing } from '../../support/answers.js';
import { deployment, liveDeployment } from '../../support/catalog.js';
import { refusal } from '../../support/rig.js';
import { machinesOf, runAction, startSite } from './console.js';

const sized = (vm) => deployment('app', { machines: { vm }, allowReboot: true });

test('a disk that the console has just asked for outlives a resize', async () => {
  const rig = await startSite({ requestDurationMs: 400 }, deployment('app'));
  const { id, machines } = await liveDeployment(rig, 'app');
  rig.declare(sized({ cpu: 2 }));
  const plan = await rig.plan();
  await runAction(rig, machines[0].resourceId, 'Reconfigure', ({ disks }) => ({
    disks: [...disks, { ...disks[0], data: { externalId: null, label: 'Theirs', size: 7 } }],
  }));
  expect((await rig.apply({ plan })).outcome).toBe('done');
  expect(await machinesOf(rig, id)).toMatchObject([{ cpu: 2, disks: [16, 7] }]);
});

test('a label in the wrong case adds no second disk', async () => {
  const rig = await startSite({}, deployment('app'));
  rig.declare(sized({ disks: [{ label: 'Hard Disk 1', sizeGB: 20 }] }));
  expect(await refusal(rig.plan())).toContain('has the disk Hard disk 1, and Hard Disk 1 would be added');
});

test('the undo of a resize gives no advice on secrets', async () => {
  const rig = await startSite({}, deployment('app'));
  rig.declare(sized({ cpu: 2, disks: [{ label: 'Data', sizeGB: 2 }] }));
  await run(rig, APPLY);
  const output = await run(rig, UNDO);
  expect(output).toContain('Cannot be undone: the disk Data');
  expect(output).not.toContain('SECRETINPUTS');
});

test('a description that a 500 keeps from changing is not reported as done', async () => {
  const rig = await startSite({}, deployment('app', { description: 'Old' }));
  rig.declare(deployment('app', { description: 'New' }));
  const confirm = () => Boolean(answer(rig, /\/deployments\//, failing(500)));
  const [step] = (await rig.apply({ confirm })).steps;
  expect(step.status).toMatch(/failed|unknown/);
});
