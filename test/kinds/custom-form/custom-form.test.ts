import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse, stringify } from 'yaml';
import { doctor } from '../../../src/actions/doctor.js';
import { get } from '../../../src/actions/get.js';
import { importObjects } from '../../../src/actions/import.js';
import { pull } from '../../../src/actions/pull.js';
import { APPLY, run, UNDO } from '../../engine/undo/support.js';
import { answer, failing, rewrite } from '../../support/answers.js';
import { scratchFolder } from '../../support/cli.js';
import { blueprint, MACHINE } from '../../support/content.js';
import { formFile, formOf, formPath, liveForm, saveForm, switchForm } from '../../support/forms.js';
import { leftOutOf, lossesOf, warningsOf } from '../../support/losses.js';
import { when } from '../../support/meddling.js';
import { isWrite, manifest, refusal, startRig, stepsOf } from '../../support/rig.js';

const form = (spec = {}, metadata = {}, name = 'centos') =>
  manifest('CustomForm', name, { source: 'form.json', ...spec }, metadata);
const PACKAGE = manifest('ContentPackage', 'web', { source: 'content' });
const WEB = 'content/composite-blueprint/web.yaml';
const BLUEPRINT_ROWS = /api\/blueprints(\/\w+)?$/;
const isSwitch = ({ path }) => /(en|dis)able$/.test(path);

async function withForm(manifests = [form()], files = {}) {
  const rig = await startRig();
  rig.write({ 'form.json': formFile('First'), ...files });
  rig.declare(manifests);
  await rig.converge();
  return rig;
}

test('it is set again after an import of its blueprint, also under --target and in an undo', async () => {
  const rig = await withForm([form({}, {}, 'web'), PACKAGE], { [WEB]: blueprint('web') });
  const first = { id: 'web', form: formOf('First'), status: 'ON' };
  for (const [cpu, targets] of [[2], [3, ['ContentPackage/web']]]) {
    rig.write({ [WEB]: blueprint('web', { cpu }) });
    expect(stepsOf(await rig.converge({ targets }))).toEqual(['update ContentPackage/web', 'update CustomForm/web']);
    expect(await liveForm(rig, 'web')).toEqual(first);
  }
  rig.write({ [WEB]: blueprint('web', { cpu: 4 }), 'form.json': formFile('Second') });
  await run(rig, APPLY);
  await run(rig, UNDO);
  expect(await liveForm(rig, 'web')).toEqual(first);
});

test('an undo reverses each kind of step, and leaves a form that was designed since', async () => {
  const rig = await withForm([form({ enabled: false })], { 'second.json': formFile('Second') });
  const before = await liveForm(rig, 'centos');
  for (const edited of [form(), form({ source: 'second.json', enabled: false }), form({}, { absent: true })]) {
    rig.declare(edited);
    await run(rig, APPLY);
    await run(rig, UNDO);
    expect(await liveForm(rig, 'centos')).toEqual(before);
  }
  await run(rig, APPLY);
  await saveForm(rig, 'centos', formOf('Theirs'), 'disable');
  expect(await run(rig, UNDO, 1)).toMatch(/CustomForm\/centos.*source has other lines/s);
});

test('parsed JSON is compared, sent with every value as written, and shown by its differing lines', async () => {
  const odd = { ...formOf('Cafe\u0301'), unknown: { '': [[], {}, null, ''] } };
  const rig = await withForm([form()], { 'form.json': JSON.stringify(odd) });
  expect((await liveForm(rig, 'centos')).form).toEqual(odd);
  rig.write({ 'form.json': JSON.stringify(Object.fromEntries(Object.entries(odd).reverse()), null, '\t') });
  expect((await rig.plan()).steps).toEqual([]);

  rig.write({ 'form.json': JSON.stringify({ ...odd, ...formOf('Second', ['vm~memory']) }) });
  expect(lossesOf(await rig.plan())).toEqual(['the field vm~cpu']);
  const { stdout } = await rig.cli(['plan']);
  expect(stdout).toMatch(/\+ +"title": "Second"/);
  expect(stdout).not.toContain('"layout"');
});

test('no command that reads switches a form', async () => {
  const rig = await withForm();
  await switchForm(rig, 'centos', 'disable');
  const requests = await rig.requestsOf(async () => {
    expect(stepsOf(await rig.plan())).toEqual(['update CustomForm/centos']);
    expect((await rig.drift()).findings).toMatchObject([{ fields: [{ field: 'enabled', live: false }] }]);
    expect((await get('forms', {}, rig.options())).items).toEqual([
      { name: 'centos', enabled: false, fields: 1, id: 'centos' },
    ]);
    await importObjects(rig.options({ dir: scratchFolder() }));
    await doctor(rig.options());
    await pull(rig.options());
  });
  expect(requests.filter(isWrite)).toEqual([]);
  expect((await rig.plan()).steps).toEqual([]);
});

test('after a lost answer it looks before it writes again, and still sets the flag', async () => {
  const rig = await withForm([form({ enabled: false })]);
  rig.write({ 'form.json': formFile('Second') });
  for (const isPicked of [isSwitch, ({ method, path }) => method === 'POST' && path === formPath('centos')]) {
    when(rig, isPicked, async ({ method, path, body }) => {
      await rig.raw.send(method, path, body);
      return failing(500);
    });
  }
  const writes = (await rig.requestsOf(rig.converge)).filter((each) => isWrite(each) && each.status < 300);
  expect(writes.map(({ method }) => method)).toEqual(['POST', 'GET']);
  expect(await liveForm(rig, 'centos')).toMatchObject({ form: formOf('Second'), status: 'OFF' });
});

test('the flag is read in either spelling, or reported as not checked', async () => {
  const rig = await withForm([form({ enabled: false })]);
  const showing = (flag) => rewrite(rig, BLUEPRINT_ROWS, (text) => text.replace(/"customFormStatus":"\w+"/, flag));
  let stop = showing('"usingCustomForm":true');
  expect((await rig.plan()).steps).toMatchObject([{ changes: [{ field: 'enabled', before: true }] }]);
  stop();
  stop = showing('"customFormStatus":"INVALID"');
  expect(await rig.drift()).toMatchObject({ drifted: true, summary: { notChecked: 1 } });
  stop();

  showing('"other":1');
  expect(await rig.plan()).toMatchObject({ steps: [], notChecked: [{ detail: expect.stringMatching('enabled') }] });
  rig.write({ 'form.json': formFile('Second') });
  await rig.converge();
  expect((await liveForm(rig, 'centos')).status).toBe('OFF');
  expect(await leftOutOf(rig, 'CustomForm/centos')).toEqual([expect.stringMatching('whether it is enabled')]);
});

test('a field of a missing component warns, by the live blueprint or by the one that the plan imports', async () => {
  const rig = await startRig();
  const components = (...ids) => ({
    components: Object.fromEntries(ids.map((id) => [id, { type: MACHINE, data: { vm: 1 } }])),
  });
  const warnsOf = (id) => [expect.stringContaining(`no component "${id}", which the form names in ${id}~cpu`)];
  rig.write({
    'form.json': formFile('First', ['_leaseDays', 'vm~cpu', '1~cpu']),
    [WEB]: blueprint('web', {}, components('1')),
  });
  rig.declare(form());
  expect(warningsOf(await rig.plan())).toEqual(warnsOf('1'));
  rig.declare(PACKAGE, form({}, {}, 'web'));
  expect(warningsOf(await rig.converge())).toEqual(warnsOf('vm'));
  rig.write({ [WEB]: blueprint('web', {}, components('1', 'vm')) });
  expect(warningsOf(await rig.plan())).toEqual([]);
});

test('a missing blueprint and a file that is no form are refused', async () => {
  const rig = await withForm([PACKAGE], { [WEB]: blueprint('web', {}, { name: 'Web Server' }) });
  rig.declare(form({}, {}, 'Web Server'));
  expect(await refusal(rig.plan())).toMatch(/No blueprint has the id "Web Server".*write "web"/);
  rig.declare(form());
  for (const [text, expected] of [
    ['{\n"layout": {},\n}', /main.yaml:\d+ form.json cannot be read at line 3/],
    ['{ "name": "dns" }', /form.json is not a custom form/],
  ]) {
    rig.write({ 'form.json': text });
    expect(await refusal(rig.plan())).toMatch(expected);
  }
});

test('a form that reads back changed fails its step with the lines', async () => {
  const rig = await withForm();
  rig.write({ 'form.json': formFile('Second') });
  answer(rig, /requestform$/, ({ method }) => (method === 'POST' ? { status: 200, body: 'id' } : undefined));
  expect((await rig.apply()).steps).toMatchObject([
    {
      status: 'failed',
      message: expect.stringMatching(/\+ +"title": "First"/),
      hint: expect.stringMatching(/ignore\.$/),
    },
  ]);
});

test('pull writes the live form into a YAML file, and keeps its comments', async () => {
  const rig = await withForm([form({ source: 'form.yaml' })], {
    'form.yaml': `# Ours.\n${stringify(formOf('First'))}`,
  });
  const live = { ...formOf('no', ['vm~cpu', 'vm~memory']), options: {}, help: ['One\r\nTwo', 'Cafe\u0301'] };
  await saveForm(rig, 'centos', live);
  await pull(rig.options());
  const text = readFileSync(join(rig.dir, 'form.yaml'), 'utf8');
  expect([text.split('\n')[0], parse(text)]).toEqual(['# Ours.', live]);
  expect((await rig.plan()).steps).toEqual([]);
});

test('before 7.4 a form is refused with the reason, and there is none to own or remove', async () => {
  const rig = await startRig();
  rewrite(rig, /\/about$/, (text) => text.replaceAll('7.6', '7.3'));
  rig.write({ 'form.json': formFile('First') });
  rig.configure({ owns: ['CustomForm/*'] });
  rig.declare(form());
  expect(await refusal(rig.plan())).toMatch(/CustomForm\/centos main.yaml:\d+ Custom forms came with vRA 7.4.*7.3/);
  expect(await doctor(rig.options())).toContainEqual(
    expect.objectContaining({ check: 'CustomForm', status: 'failed' }),
  );
  rig.declare(form({}, { absent: true }));
  expect((await rig.plan()).steps).toEqual([]);
});

test('forEach gives several blueprints one form', async () => {
  const each = form({}, { forEach: { id: ['web', 'centos'] } }, '${each.id}');
  const rig = await withForm([PACKAGE, each], { [WEB]: blueprint('web') });
  for (const id of ['web', 'centos']) expect(await liveForm(rig, id)).toMatchObject({ status: 'ON' });
});

test('a plan says that an import may drop a form, unless the form is set again', async () => {
  const rig = await withForm([form({}, {}, 'web'), PACKAGE], { [WEB]: blueprint('web') });
  const formLosses = async () => lossesOf(await rig.plan()).filter((loss) => loss.includes('custom form'));
  rig.write({ [WEB]: blueprint('web', { cpu: 2 }) });
  expect(await formLosses()).toEqual([]);
  rig.declare(PACKAGE);
  expect(await formLosses()).toEqual(['! any custom form of web (vRA 7.4 and later), which an import may drop']);
});

test('a password that is typed into a form is warned of', async () => {
  const rig = await startRig();
  const field = (value, dataType = 'secureString') => ({ type: { dataType }, default: value });
  const schema = {
    typed: field('marker'),
    blank: field(''),
    action: field({ id: 'a/b' }),
    plain: field('a', 'string'),
  };
  rig.write({ 'form.json': JSON.stringify({ layout: {}, schema }) });
  rig.declare(form());
  expect(warningsOf(await rig.plan())).toEqual([expect.stringContaining('password field "typed" has a default')]);
});
