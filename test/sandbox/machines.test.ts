import { expect, test, vi } from 'vitest';
import { actionPath, machinesOf, runAction, setCpu, startSite, total } from '../kinds/deployment/console.js';
import { deployment, liveDeployment } from '../support/catalog.js';
import { CONSUMER } from '../support/raw.js';

async function start(options = {}) {
  const inputs = { vm: { disks: [{ capacity: 16 }, { capacity: 20, label: 'Data' }] } };
  const rig = await startSite(options, deployment('app', { inputs }));
  const { id, request, machines } = await liveDeployment(rig, 'app');
  const shows = (expected) =>
    vi.waitFor(async () => expect(await machinesOf(rig, id)).toMatchObject(expected), { timeout: 30_000 });
  return { rig, id, request, machineId: machines[0].resourceId, shows };
}

test('a reconfigure reboots the machine, and deletes the disks and properties that it leaves out', async () => {
  const { rig, id, machineId, shows } = await start();
  await setCpu(rig, machineId, 2);
  await shows([{ disks: [16, 20], reboots: 1, properties: { 'VirtualMachine.CPU.Count': '1' } }]);
  await runAction(rig, machineId, 'Reconfigure', ({ disks }) => ({ disks: [disks[0]], customProperties: [] }));
  await shows([{ disks: [16] }]);
  expect((await machinesOf(rig, id))[0].properties).not.toHaveProperty(['VirtualMachine.CPU.Count']);
});

test('a reconfigure that shrinks a disk has a successful request, and waits for a retry or a cancel', async () => {
  const { rig, machineId, shows } = await start();
  const shrink = ({ disks }) => ({ cpu: 2, disks: disks.map((row) => ({ ...row, data: { ...row.data, size: 10 } })) });
  await runAction(rig, machineId, 'Reconfigure', shrink);
  await vi.waitFor(() => actionPath(rig, machineId, 'Execute Reconfigure'), { timeout: 30_000 });
  await runAction(rig, machineId, 'Cancel Reconfigure');
  await expect(actionPath(rig, machineId, 'Execute Reconfigure')).rejects.toThrow();
  await shows([{ cpu: 1, disks: [16, 20] }]);
});

test('a resource takes one request at a time', async () => {
  const { rig, machineId } = await start({ requestDurationMs: 500 });
  const path = await actionPath(rig, machineId, 'Reconfigure');
  const template = await rig.raw.get(`${path}/template`);
  const answers = await Promise.all([1, 2].map(async () => (await rig.raw.send('POST', path, template)).text()));
  expect(answers.filter((text) => text.includes('must be completed before'))).toHaveLength(1);
});

test('scaling takes a total, builds at the first size, hides from the request and destroys the newest', async () => {
  const { rig, id, request, machineId, shows } = await start();
  await setCpu(rig, machineId, 2);
  await runAction(rig, id, 'Scale Out', total(3));
  await shows([{ cpu: 2 }, { cpu: 1 }, { cpu: 1 }]);
  const listed = await rig.raw.list(`${CONSUMER}/requests/${request.id}/resourceViews`, 'name');
  expect(listed.filter(({ status }) => status)).toHaveLength(1);

  for (const count of [3, 4, 2]) {
    const path = await actionPath(rig, id, 'Scale Out');
    const refused = await rig.raw.post(path, { ...(await rig.raw.get(`${path}/template`)), data: total(count) });
    const state = async () => (await rig.raw.get(`${CONSUMER}/requests/${refused}`)).state;
    await vi.waitFor(async () => expect(await state()).toBe('FAILED'), { timeout: 30_000 });
  }
  await runAction(rig, id, 'Scale In', total(1));
  await shows([{ id: machineId }]);
});

test('7.0 neither scales nor changes a description', async () => {
  const { rig, id } = await start({ release: '7.0' });
  await expect(actionPath(rig, id, 'Scale Out')).rejects.toThrow();
  expect((await rig.raw.send('PUT', `${CONSUMER}/deployments/${id}`, { name: 'x' })).status).toBe(404);
});
