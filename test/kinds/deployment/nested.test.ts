// The sandbox has no nested blueprints, so these tests put the extra level into its forms, and take it out of requests.
import { expect, test } from 'vitest';
import { answer, rewrite } from '../../support/answers.js';
import { deployment, liveDeployment } from '../../support/catalog.js';
import { refusal } from '../../support/rig.js';
import { machinesOf, startSite } from './console.js';

/** Moves the component `vm` into each of the named nested blueprints. Returns the data of the requests that are sent. */
function nest(rig, ...blueprints) {
  const sent = [];
  rewrite(rig, /\/requests\/template$/, (text) => {
    const template = JSON.parse(text);
    const { vm, ...rest } = template.data;
    const inner = { componentTypeId: vm?.componentTypeId, classId: 'Blueprint.Component.Declaration', data: { vm } };
    const data = { ...rest, ...Object.fromEntries(blueprints.map((name) => [name, inner])) };
    return vm ? JSON.stringify({ ...template, data }) : text;
  });
  rewrite(rig, /\/requests\/schema$/, (text) => {
    const schema = JSON.parse(text);
    return JSON.stringify({ fields: blueprints.map((id) => ({ id, dataType: { schema } })) });
  });
  answer(rig, /\/requests$/, async ({ method, path, body }) => {
    const { [blueprints[0]]: inner, ...rest } = body?.data ?? {};
    if (method !== 'POST' || !inner) return undefined;
    sent.push(body.data);
    const id = await rig.raw.post(path, { ...body, data: { ...rest, ...inner.data } });
    return { status: 201, headers: { location: `${path}/${id}` }, body: { id } };
  });
  return sent;
}

const app = (vm) => deployment('app', { machines: { vm }, allowReboot: true });

test('a component of a nested blueprint is requested at its size, held to its limits, and scaled', async () => {
  const rig = await startSite();
  const sent = nest(rig, 'tier');
  for (const count of [2, 3, 1]) {
    rig.declare(app({ count, cpu: 2, disks: [{ label: 'Data', sizeGB: 5 }] }));
    await rig.converge({ allowReplace: true });
    const { id } = await liveDeployment(rig, 'app');
    expect(await machinesOf(rig, id)).toMatchObject(Array(count).fill({ cpu: 2, disks: [16, 5] }));
  }
  expect(sent.map((data) => data.tier.data.vm.data._cluster)).toEqual([2, 3, 1]);
  expect(sent.filter((data) => 'vm' in data)).toEqual([]);
  rig.declare(app({ cpu: 999 }));
  expect(await refusal(rig.plan())).toContain('The blueprint allows vm at most');
});

test('a component name that two nested blueprints share is not scaled', async () => {
  const rig = await startSite({}, app({ count: 2 }));
  const sent = nest(rig, 'front', 'back');
  rig.declare(app({ count: 1 }));
  expect(await refusal(rig.apply({ allowReplace: true }))).toContain('several components named "vm"');
  expect(sent).toEqual([]);
});
