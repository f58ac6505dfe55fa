import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { validate } from '../../../src/index.js';
import { blueprint, liveItem, saveInConsole } from '../../support/content.js';
import { manifest, RELEASES, startRig } from '../../support/rig.js';

const WEB = 'web/composite-blueprint/Web.yaml';
const DATA = 'source[composite-blueprint/Web].components.vm.data';
const pack = (...ignore) => manifest('ContentPackage', 'web', { source: 'web' }, { ignore });
const edit = (rig, data) => saveInConsole(rig, { 'composite-blueprint/Web.yaml': blueprint('Web', data) });
const liveData = async (rig) => (await liveItem(rig, 'Web')).components.vm.data;

async function applied(options, text, ...ignore) {
  const rig = await startRig(options);
  rig.write({ [WEB]: text });
  rig.declare(pack(...ignore));
  await rig.converge();
  return rig;
}

describe.each(RELEASES)('on %s', (release) => {
  test('ignored values inside an item are set on create, make no drift, and outlast a saved update', async () => {
    const ignore = [
      `${DATA}.cpu`,
      `${DATA}[App.Owner]`,
      `${DATA}[App.Old]`,
      'source[*].components.*.data.disks[0].label',
    ];
    const file = (memory) => blueprint('Web', { cpu: 1, memory, 'App.Old': 'x', disks: [{ capacity: 8, label: 'a' }] });
    const rig = await applied({ release }, file(512), ...ignore);
    expect(await liveData(rig)).toMatchObject({ cpu: 1, 'App.Old': 'x' });
    await edit(rig, { cpu: 4, memory: 512, 'App.Owner': 'ops', disks: [{ capacity: 8, label: 'b' }] });
    expect((await rig.plan()).steps).toEqual([]);

    rig.write({ [WEB]: file(1024) });
    await rig.cli(['plan', '--out', 'saved.plan']);
    expect((await rig.cli(['apply', 'saved.plan'])).code).toBe(0);
    const data = await liveData(rig);
    expect(data).toMatchObject({ cpu: 4, memory: 1024, 'App.Owner': 'ops', disks: [{ label: 'b' }] });
    expect(data).not.toHaveProperty(['App.Old']);
  });
});

test('an ignored value that the file shares through an anchor is kept too, and alone', async () => {
  const file = (storage) => blueprint('Web', { cpu: 1, memory: 1, storage }).replace('cpu: 1', 'cpu: &one 1');
  const shared = (storage) => file(storage).replace('memory: 1', 'memory: *one');
  const rig = await applied({}, shared(8), `${DATA}.cpu`);
  await edit(rig, { cpu: 4, memory: 1, storage: 8 });
  rig.write({ [WEB]: shared(9) });
  await rig.converge();
  expect(await liveData(rig)).toMatchObject({ cpu: 4, memory: 1, storage: 9 });
});

test('pull takes neither ignored values nor what the appliance added', async () => {
  const rig = await applied({}, blueprint('Web', { cpu: 1, memory: 512 }), `${DATA}.cpu`);
  await edit(rig, { cpu: 4, memory: 1024 });
  expect((await rig.cli(['pull'])).code).toBe(0);
  expect(readFileSync(join(rig.dir, WEB), 'utf8')).toBe(blueprint('Web', { cpu: 1, memory: 1024 }));
});

test('a whole item can be ignored, and one that the source lacks gets a warning', async () => {
  const rig = await applied({}, blueprint('Web'), 'source[composite-blueprint/Web]');
  await edit(rig, { cpu: 4 });
  expect((await rig.plan()).steps).toEqual([]);
  rig.declare(pack('source[composite-blueprint/web].name'));
  expect((await validate({ dir: rig.dir })).diagnostics).toMatchObject([
    { severity: 'warning', hint: expect.stringContaining('"composite-blueprint/Web"') },
  ]);
});

test('what does not stick is shown as lines, and both ways out that the hint offers work', async () => {
  const rig = await startRig();
  const written = blueprint('Web', { cpu: 64, memory: 512 });
  rig.write({ [WEB]: written });
  rig.declare(pack());
  const capped = { status: 200, body: blueprint('Web', { cpu: 32, memory: 512 }) };
  rig.sandbox.intercept(({ path }) => (path.endsWith('/data') ? capped : undefined));
  const { code, stdout } = await rig.cli(['apply', '--auto-approve']);
  expect(code).toBe(1);
  expect(stdout).toMatch(/not all of it stuck.*\n *- +cpu: 64\n *\+ +cpu: 32\n.*vraform pull/s);
  expect(stdout).not.toContain('characters');

  expect(stdout).toContain(`${DATA}.cpu`);
  rig.declare(pack(`${DATA}.cpu`));
  expect((await rig.plan()).steps).toEqual([]);
  rig.declare(pack());
  await rig.cli(['pull']);
  expect(readFileSync(join(rig.dir, WEB), 'utf8')).toBe(written.replace('64', '32'));
});
