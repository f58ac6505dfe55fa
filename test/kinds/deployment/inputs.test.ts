import { describe, expect, test } from 'vitest';
import { rewrite } from '../../support/answers.js';
import { deployment, liveDeployment } from '../../support/catalog.js';
import { blueprint, saveInConsole } from '../../support/content.js';
import { CONSUMER, entry, GROUPS } from '../../support/raw.js';
import { manifest, RELEASES, refusal, startRig, stepsOf } from '../../support/rig.js';
import { isSubmission, startSite, submit } from './console.js';

const BOOT = { id: 7, capacity: 40, label: 'Hard disk 1', is_clone: true };
const NIC = { id: 0, assignment_type: 'DHCP' };
const NIC_CLASS = 'Infrastructure.Compute.Machine.Nic';
const app = (spec) => deployment('app', { catalogItem: 'disks', ...spec });
const sent = (rig) => rig.sandbox.requests.findLast(isSubmission).body.data;
const machineOf = async (rig) => (await liveDeployment(rig, 'app')).machines[0].data;
const disksOf = async (rig) => (await machineOf(rig)).DISK_VOLUMES.map(({ data }) => data.DISK_CAPACITY);

async function start(options = {}) {
  const rig = await startSite(options);
  const data = { cpu: 1, disks: [BOOT], banner: 'Welcome', tags: ['web'], token: { secured: true } };
  await saveInConsole(rig, { 'composite-blueprint/disks.yaml': blueprint('disks', data) });
  return rig;
}

async function expectInSync(rig) {
  expect(await rig.plan()).toMatchObject({ steps: [], notChecked: [] });
}

describe.each(RELEASES)('on %s', (release) => {
  test.each([{}, null])("a row written as %j keeps the template's", async (first) => {
    const rig = await start({ release });
    rig.declare(app({ inputs: { vm: { disks: [first, { capacity: 10, label: 'Data' }] } } }));
    await rig.converge();
    expect(sent(rig).vm.data.disks.map(({ data }) => data)).toEqual([BOOT, { capacity: 10, label: 'Data' }]);
    expect(await disksOf(rig)).toEqual([40, 10]);
    await expectInSync(rig);
    rig.declare(app({ inputs: { vm: { disks: [first, { capacity: 20, label: 'Data' }] } } }));
    await rig.converge({ allowReplace: true });
    expect(await disksOf(rig)).toEqual([40, 20]);
  });

  test.each([
    ['plain', (data) => data],
    ['wrapped by hand', (data) => ({ classId: NIC_CLASS, data })],
  ])('%s rows go out wrapped where the template has null', async (_how, row) => {
    const rig = await start({ release });
    rig.declare(app({ inputs: { vm: { nics: [row(NIC), row({ ...NIC, id: 1 })] } } }));
    await rig.converge();
    expect(sent(rig).vm.data.nics[0]).toEqual({
      componentTypeId: 'com.vmware.csp.iaas.blueprint.service',
      componentId: null,
      classId: NIC_CLASS,
      typeFilter: null,
      data: NIC,
    });
    expect((await machineOf(rig)).NETWORK_LIST).toHaveLength(2);
    await expectInSync(rig);
  });
});

test("empty text and an empty list are sent, while null and a number's empty text leave the default", async () => {
  const rig = await start();
  rig.declare(app({ inputs: { vm: { banner: '', tags: [], cpu: '', memory: null, nics: [] } } }));
  await rig.converge();
  expect(sent(rig).vm.data).toMatchObject({ banner: '', tags: [], cpu: 1, memory: 1024, nics: [] });
  await expectInSync(rig);
});

test('a deployment that the first release requested without its empty values is not replaced', async () => {
  const rig = await start();
  const items = await rig.raw.list(`${CONSUMER}/entitledCatalogItemViews`, 'name');
  const { catalogItemId } = items.find(({ name }) => name === 'disks');
  await submit(rig, `${CONSUMER}/entitledCatalogItems/${catalogItemId}/requests`, (template) => {
    Object.assign(template.data.vm.data.disks[0].data, { capacity: 10, label: 'Data' });
    template.data.vm.data.nics = [NIC];
    return { ...template, description: '[vraform:app]' };
  });
  const vm = { disks: [{}, { capacity: 10, label: 'Data' }], nics: [NIC], banner: '', tags: [] };
  rig.declare(app({ inputs: { vm } }));
  expect(await rig.plan()).toMatchObject({
    steps: [],
    notChecked: [{ detail: expect.stringContaining('requested without them') }],
  });
  rig.declare(app({ inputs: { vm: { ...vm, cpu: 2 } } }));
  expect(stepsOf(await rig.plan({ allowReplace: true }))).toEqual(['replace Deployment/app']);
});

describe('extraInputs', () => {
  const extraInputs = (size) => ({ _deploymentName: 'shop', vm: { 'VirtualMachine.Disk1.Size': size } });

  test('are sent beside the inputs, and a changed one is a replace', async () => {
    const rig = await start();
    rig.declare(app({ inputs: { vm: { cpu: 2 } }, extraInputs: extraInputs(50) }));
    await rig.converge();
    expect(sent(rig)).toMatchObject({
      _deploymentName: 'shop',
      vm: { data: { cpu: 2, 'VirtualMachine.Disk1.Size': 50 } },
    });
    const { id } = await liveDeployment(rig, 'app');
    expect((await rig.raw.get(`${CONSUMER}/resources/${id}`)).name).toBe('shop');
    await expectInSync(rig);
    rig.declare(app({ extraInputs: extraInputs(60) }));
    expect((await rig.plan({ allowReplace: true })).steps).toMatchObject([{ replacedFor: ['extraInputs'] }]);
  });

  test('that the server does not hand back are not checked', async () => {
    const rig = await start();
    rewrite(rig, /consumer\/requests(\/[^/]+)?$/, (text) => text.replaceAll('provider-_deploymentName', 'other'));
    rig.declare(app({ extraInputs: extraInputs(50) }));
    await rig.converge();
    expect((await rig.plan()).notChecked).toMatchObject([{ detail: expect.stringContaining('_deploymentName') }]);
  });

  test.each([
    [{ inputs: extraInputs(1) }, /no "_deploymentName".*under extraInputs.*Disk1.Size.*under extraInputs/s],
    [{ extraInputs: { vmm: { Size: 1 } } }, /no "vmm" under extraInputs.*"vm"/],
    [{ inputs: { vm: { cpu: 1 } }, extraInputs: { vm: { cpu: 2 } } }, /vm.cpu is in both/],
    [{ extraInputs: { vm: { 'Admin.Password': 'x' } } }, /is a secret.*secretInputs/],
    [{ extraInputs: { _number_of_instances: 2 } }, /one deployment/],
  ])('refusal %#', async (spec, reason) => {
    const rig = await start();
    rig.declare(app(spec));
    expect(await refusal(rig.plan())).toMatch(reason);
  });
});

test.each(['cpu', 'vm.cpu'])("a component's field that is written as %s is not sent to extraInputs", async (key) => {
  const rig = await start();
  const hint = "For a component's field, write it as vm: { cpu: ... }.";
  rig.declare(app({ inputs: { [key]: 2 } }));
  const message = await refusal(rig.plan());
  expect(message).toContain(hint);
  expect(message).not.toContain('extraInputs');
  rig.declare(app({ extraInputs: { [key]: 2, 'App.Owner': 'web' } }));
  expect((await rig.converge()).warnings).toMatchObject([{ hint }]);
});

test('secret inputs may be extra too, and take no row away from a list', async () => {
  const rig = await start();
  rig.env.SECRETS = JSON.stringify({
    vm: { token: 'first-secret', disks: [{ label: 'second-secret' }] },
    extraInputs: { vm: { 'Admin.Password': 'third-secret' } },
  });
  rig.declare(app({ inputs: { vm: { disks: [{}, { capacity: 10 }] } }, secretInputs: { fromEnv: 'SECRETS' } }));
  expect(JSON.stringify(await rig.converge())).not.toContain('-secret');
  expect(sent(rig).vm.data).toMatchObject({ token: 'first-secret', 'Admin.Password': 'third-secret' });
  expect(await disksOf(rig)).toEqual([40, 10]);
});

test("a business group's empty property is written, and one that is not declared stays", async () => {
  const rig = await startRig();
  const valueOfSite = async () => entry(entry(await rig.raw.named(GROUPS, 'Web'), 'Site'), 'value').value;
  for (const Site of ['', 'north', '']) {
    rig.declare(manifest('BusinessGroup', 'Web', { properties: { Site } }));
    await rig.converge();
    expect(await valueOfSite()).toBe(Site);
  }
  rig.declare(manifest('BusinessGroup', 'Web'));
  await expectInSync(rig);
});

test.each([[NIC], [[{ data: NIC }]], [['DHCP']]])('nics written as %j are refused, and not sent bare', async (nics) => {
  const rig = await start();
  rig.declare(app({ inputs: { vm: { nics } } }));
  expect(await refusal(rig.plan())).toContain('inputs.vm.nics is not a list of rows');
});

test("a further row's values get the types of the template's first", async () => {
  const rig = await start();
  rig.declare(app({ inputs: { vm: { disks: [{}, { capacity: '10', label: 2, is_clone: 'false', id: null }] } } }));
  await rig.converge();
  expect(sent(rig).vm.data.disks[1].data).toEqual({ capacity: 10, label: '2', is_clone: false });
  await expectInSync(rig);
});
