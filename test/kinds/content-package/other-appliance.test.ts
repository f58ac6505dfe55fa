import { readFileSync } from 'node:fs';
import { createServer, request } from 'node:http';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { parse, stringify } from 'yaml';
import {
  blueprint,
  CONTENTS,
  filesIn,
  liveItem,
  MACHINE,
  membersOf,
  saveInConsole,
  zipOf,
} from '../../support/content.js';
import { PATHS } from '../../support/raw.js';
import { isWrite, manifest, RELEASES, refusal, startRig, stepsOf } from '../../support/rig.js';

const WEB = 'web/composite-blueprint/Web.yaml';
const MAPPING = 'IaaS VC VirtualMachine';
const ACTION = '11111111-2222-3333-4444-555555555555';
const pack = (name, spec = { source: name }, metadata = {}) => manifest('ContentPackage', name, spec, metadata);
const warningsOf = ({ warnings }) => warnings.map(({ message }) => message).join('\n');
const mappingId = async ({ raw }) => (await raw.list(CONTENTS)).find(({ name }) => name === MAPPING).contentId;

/** An appliance whose package `web` holds a day-2 action on a built-in mapping. */
async function withAction(release) {
  const rig = await startRig({ release });
  const resourceType = { id: { id: await mappingId(rig) }, name: MAPPING, builtIn: true };
  const action = stringify({ id: { id: ACTION }, name: 'Back up', inputParameter: { name: 'vm', resourceType } });
  await saveInConsole(rig, { [`${release === '7.0' ? 'asd' : 'xaas'}-resource-action/a.yaml`]: action });
  const { id } = (await rig.raw.list(CONTENTS)).find(({ contentId }) => contentId === ACTION);
  await rig.raw.post(PATHS.ContentPackage, { name: 'web', contents: [id] });
  return rig;
}

/** Puts a relay before the sandbox, and gives the files of each zip that is uploaded through it. */
async function watchUploads(rig) {
  const uploads = [];
  const relay = createServer(async (incoming, outgoing) => {
    const { method, headers, url } = incoming;
    const body = Buffer.concat(await incoming.toArray());
    if (url.startsWith(`${PATHS.ContentPackage}?`) && /multipart/.test(headers['content-type'])) {
      uploads.push(filesIn(body.subarray(body.indexOf('PK'), body.lastIndexOf('\r\n--'))));
    }
    const forward = (answer) => answer.pipe(outgoing.writeHead(answer.statusCode, answer.headers));
    request(rig.sandbox.env.VRA_URL + url, { method, headers }, forward).end(body);
  });
  await new Promise((resolve) => relay.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => relay.close().closeAllConnections());
  rig.env.VRA_URL = `http://127.0.0.1:${relay.address().port}`;
  return uploads;
}

describe.each(RELEASES)('on %s', (release) => {
  test('an exported day-2 action converges on an appliance whose built-in mapping has another id', async () => {
    const [from, to] = [await withAction(release), await startRig({ release })];
    expect(await mappingId(to)).not.toBe(await mappingId(from));
    await from.cli(['content', 'export', 'web', '--out', join(to.dir, 'web.zip')]);
    expect(Object.keys(filesIn(readFileSync(join(to.dir, 'web.zip')))).join()).toContain(await mappingId(from));
    to.declare(pack('web', { source: 'web.zip' }));
    await to.converge();
    expect((await liveItem(to, ACTION)).inputParameter.resourceType.id.id).toBe(await mappingId(to));
    const record = await to.raw.named(PATHS.ContentPackage, 'web');
    expect(await membersOf(to, record)).toEqual([ACTION, await mappingId(to)].sort());
  });

  test('so does an imported one, whose source leaves the mapping out', async () => {
    const [from, to] = [await withAction(release), await startRig({ release })];
    await from.cli(['import', to.dir, '--target', 'ContentPackage/*']);
    expect(stepsOf(await to.converge())).toEqual(['create ContentPackage/web']);
    expect((await liveItem(to, ACTION)).inputParameter.resourceType.id.id).toBe(await mappingId(to));
  });

  test("a template's id is no difference, and an update keeps the one that is live", async () => {
    const rig = await startRig({ release });
    const clone = (label, cpu) => blueprint('Web', { cpu, source_machine: { fixed: { id: 'id-in-dev', label } } });
    const idIn = ({ components }) => components.vm.data.source_machine.fixed.id;
    rig.write({ [WEB]: clone('centos', 1) });
    rig.declare(pack('web'));
    await rig.converge();
    const local = idIn(await liveItem(rig, 'Web'));
    expect(local).not.toBe('id-in-dev');

    const uploads = await watchUploads(rig);
    rig.write({ [WEB]: clone('centos', 2) });
    expect(JSON.stringify((await rig.converge()).steps[0].changes)).not.toContain(local);
    rig.write({ [WEB]: clone('rhel', 2) });
    await rig.converge();
    expect(uploads.map((files) => idIn(parse(files['composite-blueprint/Web.yaml'])))).toEqual([local, 'id-in-dev']);
  });

  test('a row that leaves all to the appliance converges, and an edit of it is drift', async () => {
    const rig = await startRig({ release });
    const file = (...nics) => blueprint('Web', { nics, disks: [{}, { capacity: 10 }] });
    rig.write({ 'web/composite-blueprint/Web.yaml': file({ network: null }) });
    rig.declare(pack('web'));
    await rig.converge();
    expect((await liveItem(rig, 'Web')).components.vm.data.nics).toHaveLength(1);
    for (const nics of [[{ assignment_type: 'DHCP' }], [{}, {}]]) {
      await saveInConsole(rig, { 'composite-blueprint/Web.yaml': file(...nics) });
      expect(stepsOf(await rig.converge())).toEqual(['update ContentPackage/web']);
    }
  });

  test('hand-written content converges although the appliance fills it in', async () => {
    const rig = await startRig({ release });
    const data = {
      cpu: { default: 2 },
      action: 'FullClone',
      provisioning_workflow: { id: 'CloneWorkflow' },
      source_machine_name: 'centos',
      disks: [{ capacity: 8 }, { capacity: 20, label: 'Data' }],
      nics: [{ network: '${_resource~net}' }],
    };
    const net = { type: 'Infrastructure.Network.Network.Existing', data: { name: 'net' } };
    const components = { vm: { type: MACHINE, data }, bare: { type: MACHINE }, net };
    rig.write({
      [WEB]: stringify({ id: 'Web', name: 'Web', components }),
      'web/property-definition/a.yaml': 'id: App.Tier\nlabel: Tier\n',
      'web/property-group/b.yaml': 'id: Sizes\nlabel: Sizes\nproperties: { App.Tier: {} }\n',
    });
    rig.declare(pack('web'));
    await rig.converge();
    expect(await liveItem(rig, 'Web')).toMatchObject({
      status: 'PUBLISHED',
      layout: { bare: expect.any(String) },
      components: { vm: { data: { action: { fixed: 'FullClone' }, disks: [{ volumeId: 0 }, { volumeId: 1 }] } } },
    });
  });
});

describe('a property group that the appliance lacks', () => {
  const GROUP = { 'property-group/Sizes.yaml': 'id: Sizes\nlabel: Sizes\n' };
  const grouped = blueprint('Web', { cpu: 1 }, { propertyGroups: ['Sizes'] });
  async function declared(text = grouped) {
    const rig = await startRig();
    rig.write({ [WEB]: text });
    rig.declare(pack('web'));
    return rig;
  }

  test('is dropped by an import without a word', async () => {
    const rig = await startRig();
    await saveInConsole(rig, { 'composite-blueprint/Web.yaml': grouped });
    expect((await liveItem(rig, 'Web')).propertyGroups).toEqual([]);
  });

  test.each([
    ['blueprint', grouped],
    ['component', blueprint('Web', {}, { components: { vm: { type: MACHINE, propertyGroups: ['Sizes'] } } })],
  ])('of a %s is named before anything is written', async (_holder, text) => {
    const rig = await declared(text);
    expect(await refusal(rig.apply())).toMatch(/composite-blueprint\/Web .*property group "Sizes"/);
    expect(rig.sandbox.requests.filter(isWrite)).toEqual([]);
  });

  test('is not missed where it is written without its list', async () => {
    const rig = await startRig();
    rig.write({ 'c/composite-blueprint/Web.yaml': blueprint('Web', { cpu: 1 }, { propertyGroups: 'Sizes' }) });
    rig.declare(manifest('ContentPackage', 'p', { source: 'c' }));
    expect(await refusal(rig.plan())).toContain('`propertyGroups` must be a list');
  });

  test('may come from the same package or another', async () => {
    for (const folder of ['web', 'groups']) {
      const rig = await declared();
      rig.write({ [`${folder}/property-group/Sizes.yaml`]: GROUP['property-group/Sizes.yaml'] });
      rig.declare([...new Set(['web', folder])].map((name) => pack(name)));
      await rig.converge();
      expect((await liveItem(rig, 'Web')).propertyGroups).toEqual(['Sizes']);
    }
  });

  test('stops a saved plan when it goes after the plan was made', async () => {
    const rig = await declared();
    await saveInConsole(rig, GROUP);
    await rig.cli(['plan', '--out', 'saved.plan']);
    rig.sandbox.deleteContent('property-group', 'Sizes');
    const { stdout, stderr } = await rig.cli(['apply', 'saved.plan']);
    expect(stdout + stderr).toContain('property group "Sizes", which the appliance lacks');
    expect(await liveItem(rig, 'Web')).toBeUndefined();
  });

  test('is not one that only the content listing leaves out', async () => {
    const rig = await declared();
    await saveInConsole(rig, GROUP);
    const content = (await rig.raw.list(CONTENTS)).filter(({ contentId }) => contentId !== 'Sizes');
    rig.sandbox.intercept(({ path }) => (path === CONTENTS ? { status: 200, body: { content } } : undefined));
    expect(await rig.plan()).toMatchObject({ summary: { create: 1 }, warnings: [] });
  });

  test('is only a warning for a user who may not see groups, and in a one-off import', async () => {
    const rig = await declared();
    rig.write({ 'web.zip': zipOf({ 'composite-blueprint/Web.yaml': grouped }) });
    const oneOff = await rig.cli(['content', 'import', 'web.zip', '--dry-run']);
    expect(oneOff).toMatchObject({ code: 0, stderr: expect.stringContaining('property group "Sizes"') });
    rig.sandbox.intercept(({ path }) => (path.startsWith('/properties-service') ? { status: 403 } : undefined));
    expect(warningsOf(await rig.plan())).toMatch(/property group "Sizes".*cannot see/);
  });
});

test('blank secure values are named by their field, on create too', async () => {
  const rig = await startRig();
  const fields = [
    { id: 'port', dataType: { typeId: 'STRING' } },
    { id: 'admin_pass', dataType: { typeId: 'SECURE_STRING' } },
  ];
  const software = (name) => ({ 'web/software-component/a.yaml': stringify({ id: 'App', name, schema: { fields } }) });
  rig.write(software('App'));
  rig.declare(pack('web'));
  expect(warningsOf(await rig.converge())).toMatch(/Software\.App is created with blank secure values: admin_pass\.$/);
  rig.write(software('Application'));
  expect(warningsOf(await rig.plan())).toMatch(/overwrites live secure values with blanks: admin_pass\.$/);
});

test('a zip is read whatever its extension, and another file is refused', async () => {
  const rig = await startRig();
  rig.write({ 'web.vra': zipOf({ 'composite-blueprint/Web.yaml': blueprint('Web') }), 'notes.txt': 'Web' });
  rig.declare(pack('web', { source: 'notes.txt' }));
  expect(await refusal(rig.plan())).toMatch(/notes\.txt is neither a folder nor a zip/);
  rig.declare(pack('web', { source: 'web.vra' }));
  await rig.converge();
  expect(await liveItem(rig, 'Web')).toBeDefined();
});
