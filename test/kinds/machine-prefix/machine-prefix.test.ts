import { expect, test } from 'vitest';
import { answer, failing, rewrite } from '../../support/answers.js';
import { CAPACITY, deployment, liveDeployment } from '../../support/catalog.js';
import { findings, typed } from '../../support/project.js';
import { manifest, refusal, startRig, stepsOf, vsphere } from '../../support/rig.js';
import { PREFIXES } from '../catalog/console.js';

const prefix = (spec = {}, metadata = {}, name = 'web-') => manifest('MachinePrefix', name, spec, metadata);
const group = (machinePrefix) => manifest('BusinessGroup', 'Development', { machinePrefix });
const livePrefix = async ({ raw }) => (await raw.list(PREFIXES)).find(({ name }) => name === 'web-');

test('a prefix comes before the group that names it, and its counter is never compared or reset unasked', async () => {
  const rig = await startRig({ requestDurationMs: 1 });
  rig.declare(group('web-'), prefix({ firstNumber: 41 }));
  expect((await rig.converge()).steps[1].dependsOn).toEqual(['MachinePrefix/web-']);
  rig.declare(group('web-'), prefix({ firstNumber: 1 }), CAPACITY, deployment('app'));
  expect(stepsOf(await rig.converge())).toEqual(['create Reservation/room', 'create Deployment/app']);
  expect((await liveDeployment(rig, 'app')).machines).toMatchObject([{ name: 'web-041' }]);

  rig.declare(group(undefined), prefix({ digits: 4 }));
  expect(await refusal(rig.plan())).toMatch(/Replacing it destroys its counter.*--allow-replace/);
  expect(await livePrefix(rig)).toMatchObject({ nextMachineNo: 42 });
});

test('a prefix goes only after the groups that use it have moved on', async () => {
  const rig = await startRig();
  rig.declare(group('web-'), prefix());
  await rig.converge();
  rig.declare(prefix({}, { absent: true }));
  expect(await refusal(rig.plan())).toContain('BusinessGroup/Development still uses it');
  rig.declare(group('app-'), prefix({}, { absent: true }), prefix({}, {}, 'app-'));
  expect((await rig.converge()).steps.at(-1).dependsOn).toEqual(['BusinessGroup/Development']);
  expect(await livePrefix(rig)).toBeUndefined();
});

test('7.3 can compare a prefix, and the plan says that it cannot write one', async () => {
  const rig = await startRig();
  rewrite(rig, /\/about$/, (text) => text.replaceAll('7.6', '7.3'));
  rig.declare(prefix({}, {}, 'dev-'));
  expect(stepsOf(await rig.plan())).toEqual([]);
  rig.declare(prefix(), prefix({}, { absent: true }, 'dev-'));
  const text = await refusal(rig.plan());
  expect(text).toMatch(/MachinePrefix\/web-.*created through the API from vRA 7.5 on, and this is 7.3/);
  expect(text).toMatch(/MachinePrefix\/dev-.*deleted through the API/);
});

test('on a late release a 404 for the list is a fault, and never a create', async () => {
  const rig = await startRig();
  answer(rig, /machine-prefixes$/, failing(404));
  rig.declare(prefix({}, {}, 'dev-'));
  expect(await refusal(rig.plan())).toContain('404');
});

test('deleting a prefix that all tenants share is pointed out', async () => {
  const rig = await startRig();
  rig.declare(prefix({}, { absent: true }, 'dev-'));
  expect((await rig.plan()).warnings).toMatchObject([{ message: expect.stringContaining('all tenants') }]);
});

test.each([
  ['web_', '  {}', "cannot start a machine's name"],
  ['twelve-chars', '  digits: 4', '16 characters, and the limit is 15'],
  ['web-', '  firstNumber: 1000', 'does not fit into 3 digits'],
])('validate refuses %s with %s', async (name, spec, cause) => {
  expect(await findings({ 'a.yaml': typed('MachinePrefix', name, spec) })).toEqual([expect.stringContaining(cause)]);
});

test('a missing compute resource, and nothing else, is put down to its fabric group', async () => {
  const rig = await startRig();
  rig.declare(manifest('Reservation', 'web', vsphere({ computeResource: 'Cluster-Z' })));
  expect(await refusal(rig.plan())).toMatch(/"Cluster-Z".*Cluster-A.*fabric group/);
  rig.declare(manifest('Reservation', 'web', vsphere({ networks: [{ path: 'Nowhere' }] })));
  expect(await refusal(rig.plan())).not.toContain('fabric group');
});

test('import and get spell the plural rightly', async () => {
  const rig = await startRig();
  expect((await rig.cli(['import', '--target', 'MachinePrefix/dev-'])).stdout).toContain('machine-prefixes/dev.yaml');
  expect((await rig.cli(['get', 'MachinePrefix'])).stdout).toContain('prod-');
});
