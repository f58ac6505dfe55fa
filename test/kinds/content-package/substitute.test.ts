import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { validate } from '../../../src/index.js';
import { blueprint, liveItem, MACHINE, saveInConsole, zipOf } from '../../support/content.js';
import { manifest, startRig } from '../../support/rig.js';

const WEB = 'web/composite-blueprint/Web.yaml';
const pack = (spec = {}) => manifest('ContentPackage', 'web', { source: 'web', substitute: true, ...spec });
const liveData = async (rig) => (await liveItem(rig, 'Web')).components.vm.data;
const source = (...fields) =>
  `id: Web\nname: Web\ncomponents:\n  vm:\n    type: ${MACHINE}\n    data:\n${fields.map((each) => `      ${each}\n`).join('')}`;

async function project(text, vars, spec = {}) {
  const rig = await startRig();
  rig.write({ [WEB]: text });
  rig.configure({ vars });
  rig.declare(pack(spec));
  return rig;
}

test('one source gives each environment its own values', async () => {
  const [dev, prod] = [await startRig(), await startRig()];
  const at = ({ env }, vars) => ({ url: env.VRA_URL, tenant: env.VRA_TENANT, vars });
  dev.configure({ environments: { dev: at(dev, { os: 'centos', cpu: 1 }), prod: at(prod, { os: 'rhel', cpu: 4 }) } });
  dev.write({ [WEB]: source('source_machine_name: ${var.os}-base', 'cpu: ${var.cpu}') });
  dev.declare(pack());
  expect((await dev.cli(['apply', '--auto-approve', '--env', 'dev'])).code).toBe(0);
  expect((await dev.cli(['apply', '--auto-approve', '--env', 'prod'], prod.env)).code).toBe(0);
  expect(await liveData(dev)).toMatchObject({ cpu: 1, source_machine_name: { fixed: 'centos-base' } });
  expect(await liveData(prod)).toMatchObject({ cpu: 4, source_machine_name: { fixed: 'rhel-base' } });
});

test("a value stays text, and keys, comments, links and a script's own variables stay as they are", async () => {
  const odd = 'a: "b" #c\n- ${var.odd}';
  const text = source(
    'App.Odd: &odd ${var.odd} # not ${var.unset}',
    'App.Again: *odd',
    'App.Flow: { default: "${var.flag}", required: true }',
    'App.Script: |',
    '  echo ${HOME} ${var.flag}',
    '  echo $${var.flag}',
    '',
    '${var.unset}: ${_resource~vm~name}',
  );
  const rig = await project(text, { odd, flag: 'yes' });
  await rig.converge();
  expect(await liveData(rig)).toMatchObject({
    'App.Odd': odd,
    'App.Again': odd,
    'App.Flow': { default: 'yes' },
    'App.Script': 'echo ${HOME} yes\necho ${var.flag}\n',
    '${var.unset}': '${_resource~vm~name}',
  });
});

test.each([undefined, false])('with substitute: %s, a source is untouched', async (substitute) => {
  const rig = await project(source('App.Os: ${var.os} $${var.os}'), { os: 'rhel' }, { substitute });
  await rig.converge();
  expect((await liveData(rig))['App.Os']).toBe('${var.os} $${var.os}');
});

test('errors stand at their line in the source, also below a value of several lines', async () => {
  const text = source('App.Script: |', '  a', '  ${var.os}', 'cpu:', '  min: ${var.cpu}', '  max: 2');
  const rig = await project(text, { os: 'rhel', cpu: 4 });
  rig.write({ 'web/composite-blueprint/Db.yaml': source('a: ${var.oss}', 'b: ${var.cpus}').replaceAll('Web', 'Db') });
  const { diagnostics } = await validate({ dir: rig.dir });
  expect(diagnostics.map(({ location, message }) => `${location.file}:${location.line} ${message}`)).toEqual([
    expect.stringMatching(/Db\.yaml:7 .*"oss" is not set/),
    expect.stringMatching(/Db\.yaml:8 .*"cpus" is not set/),
    expect.stringMatching(/Web\.yaml:11 .*min 4 above max 2/),
  ]);
});

test('a saved plan of a zip carries the substituted text', async () => {
  const rig = await project('', { cpu: 4 }, { source: 'web.zip' });
  rmSync(join(rig.dir, 'web'), { recursive: true });
  rig.write({ 'web.zip': zipOf({ 'composite-blueprint/Web.yaml': source('cpu: ${var.cpu}') }) });
  await rig.cli(['plan', '--out', 'saved.plan']);
  rig.configure({ vars: { cpu: 8 } });
  expect((await rig.cli(['apply', 'saved.plan'])).code).toBe(0);
  expect((await liveData(rig)).cpu).toBe(4);
});

test('pull keeps the variables, and escapes live text that looks like one', async () => {
  const rig = await project(source('cpu: ${var.cpu}', 'App.Note: old'), { cpu: 4 });
  await rig.converge();
  await saveInConsole(rig, { 'composite-blueprint/Web.yaml': blueprint('Web', { cpu: 4, 'App.Note': '${var.x}' }) });
  await rig.cli(['pull']);
  expect(readFileSync(join(rig.dir, WEB), 'utf8')).toBe(source('cpu: ${var.cpu}', 'App.Note: "$${var.x}"'));
  expect((await rig.plan()).steps).toEqual([]);
});

test.each([
  ['cpu: ${var.cpu}', { cpu: 8 }],
  ['cpu: ${var.cpu}', {}],
  ['cpu: ${var.bounds}', { cpu: { min: 1, max: 8 } }],
  ['disks: [{ capacity: "${var.cpu}" }]', { disks: [{ capacity: 4 }, { capacity: 9 }] }],
])('pull leaves %s alone when %j is live, and says why', async (field, live) => {
  const rig = await project(source(field), { cpu: 4, bounds: { min: 1, max: 2 } });
  await rig.converge();
  await saveInConsole(rig, { 'composite-blueprint/Web.yaml': blueprint('Web', live) });
  const { stdout, stderr } = await rig.cli(['pull']);
  expect(stdout + stderr).toMatch(/components\.vm\.data\.(cpu|disks).* comes from a variable/);
  expect(readFileSync(join(rig.dir, WEB), 'utf8')).toBe(source(field));
});

test('a variable between braces is said to need quotes', async () => {
  const rig = await project(source('cpu: { default: ${var.cpu} }'), { cpu: 2 });
  expect((await validate({ dir: rig.dir })).diagnostics).toMatchObject([
    { location: { line: 7 }, hint: expect.stringContaining('put a variable in quotes') },
  ]);
});
