import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { importObjects } from '../../../src/actions/import.js';
import { APPLY, run, UNDO } from '../../engine/undo/support.js';
import { deployment } from '../../support/catalog.js';
import { CONSUMER } from '../../support/raw.js';
import { isWrite, manifest, RELEASES, refusal, stepsOf } from '../../support/rig.js';
import {
  deploymentsIn,
  isSubmission,
  machinesOf,
  requestInConsole,
  runAction,
  runAs,
  setCpu,
  startSite,
  submit,
} from './console.js';

async function start(options = {}) {
  const rig = await startSite(options);
  const [{ resourceId: id }] = await requestInConsole(rig, 'legacy');
  return { rig, id };
}

const web = (spec = {}, metadata = {}) => deployment('web', { adopt: 'legacy', ...spec }, metadata);
const submissions = (rig) => rig.sandbox.requests.filter(isSubmission).length;

describe.each(RELEASES)('on %s', (release) => {
  test('an adopted deployment is changed, also by a saved plan and an undo, and deleted when absent', async () => {
    const { rig, id } = await start({ release });
    rig.declare(web());
    expect(await rig.plan()).toMatchObject({ steps: [], warnings: [], summary: { unchanged: 1 } });

    rig.declare(web({ machines: { vm: { cpu: 2 } }, allowReboot: true }));
    expect((await rig.apply({ plan: await rig.plan() })).outcome).toBe('done');
    rig.declare(web({ adopt: { id }, machines: { vm: { cpu: 3 } }, power: 'off' }));
    await run(rig, APPLY);
    expect(await machinesOf(rig, id)).toMatchObject([{ cpu: 3, status: 'Off' }]);
    await run(rig, UNDO);
    expect(await machinesOf(rig, id)).toMatchObject([{ cpu: 2, status: 'On' }]);
    expect(await deploymentsIn(rig)).toMatchObject([{ name: 'legacy', description: 'Theirs' }]);

    rig.declare(web({}, { absent: true }));
    const plan = await rig.plan();
    for (const time of ['first', 'second']) expect((await rig.apply({ plan })).outcome, time).toBe('done');
    expect([await deploymentsIn(rig), stepsOf(await rig.plan()), submissions(rig)]).toEqual([[], [], 1]);
  });

  test('import --adopt writes each deployment with its sizes, once, and the next plan is empty', async () => {
    const { rig } = await start({ release });
    await requestInConsole(rig, 'twin', {}, { _number_of_instances: 2 });
    await requestInConsole(rig, 'ours');
    const [mixed] = await requestInConsole(rig, 'mixed', { _cluster: 2, memory: 512 });
    await setCpu(rig, (await machinesOf(rig, mixed.resourceId))[0].id, 2);
    rig.declare(deployment('ours'), web());
    await rig.converge();

    const options = rig.options({ targets: ['Deployment/*'] });
    expect((await importObjects(options)).imported).toEqual([]);
    const { imported, skipped } = await importObjects({ ...options, adopt: true });
    const withId = (name) => expect.stringMatching(`^${name}-[0-9a-f]{8}$`);
    expect([imported.map(({ name }) => name), skipped]).toEqual([
      ['mixed', withId('ours'), withId('twin'), withId('twin')],
      [],
    ]);
    expect(await rig.plan()).toMatchObject({ steps: [], warnings: [], summary: { unchanged: 6 } });
    expect((await importObjects({ ...options, adopt: true })).imported).toEqual([]);

    await rig.converge({ destroy: true, targets: [imported[2].address] });
    expect((await deploymentsIn(rig)).filter(({ name }) => name === 'twin')).toHaveLength(1);
    expect(parse(readFileSync(join(rig.dir, imported[0].file), 'utf8')).spec).toEqual({
      catalogItem: 'centos',
      businessGroup: 'Development',
      adopt: 'mixed',
      machines: { vm: { count: 2, memoryMB: 512, disks: [{ label: 'Hard disk 1', sizeGB: 16 }] } },
    });
  });
});

test("a manifest with the name of a console's deployment is warned, and pointed to adopt", async () => {
  const { rig } = await start();
  rig.declare(deployment('legacy'));
  expect((await rig.plan()).warnings).toMatchObject([{ hint: expect.stringContaining('adopt: "legacy"') }]);
});

test('an adopted deployment is never replaced, swept or requested again', async () => {
  const { rig, id } = await start();
  rig.configure({ owns: ['Deployment/*'] });
  rig.declare(web({ businessGroup: 'Finance' }));
  expect(await refusal(rig.apply({ allowReplace: true }))).toContain('never replaced');
  rig.declare(web({ inputs: { vm: { cpu: 4 } } }));
  expect(await rig.plan()).toMatchObject({ steps: [], warnings: [{ message: expect.stringContaining('no effect') }] });
  rig.declare(manifest('ReservationPolicy', 'gold'));
  expect(stepsOf(await rig.plan())).toEqual(['create ReservationPolicy/gold']);

  await runAction(rig, id, 'Destroy');
  rig.declare(web());
  expect(await rig.drift()).toMatchObject({
    drifted: true,
    findings: [{ name: 'web', detail: expect.stringContaining('is gone') }],
  });
  rig.declare(web({ power: 'off', machines: { vm: { count: 2 } } }), manifest('ReservationPolicy', 'gold'));
  const plan = await rig.converge({ allowReplace: true });
  expect(stepsOf(plan)).toEqual(['create ReservationPolicy/gold']);
  expect(plan.warnings).toMatchObject([{ hint: expect.stringContaining('remove the manifest') }]);
  expect(stepsOf(await rig.plan({ destroy: true }))).toEqual(['delete ReservationPolicy/gold']);
  expect(submissions(rig)).toBe(1);
});

test('an undo leaves a deleted adopted deployment gone, and takes back the rest', async () => {
  const { rig } = await start();
  rig.declare(web({}, { absent: true }), manifest('ReservationPolicy', 'gold'));
  await run(rig, APPLY);
  const output = await run(rig, UNDO);
  expect(output).toMatch(/never requested again/);
  expect(output).not.toContain('SECRETINPUTS');
  expect(output).toContain('ReservationPolicy/gold: deleted');
  expect(submissions(rig)).toBe(1);
});

test('a deployment has one manifest, and a manifest one deployment', async () => {
  const { rig, id } = await start();
  await requestInConsole(rig, 'twin', {}, { _number_of_instances: 2 });
  rig.declare(deployment('ours', { extraInputs: { _deploymentName: 'marked' } }));
  await rig.converge();
  const second = (adopt, metadata) => deployment('second', { adopt }, metadata);
  const requests = await rig.requestsOf(async () => {
    for (const [manifests, cause, options] of [
      [[web(), second('legacy')], 'adopts the same deployment'],
      [[web(), second({ id })], 'web and second adopt the same'],
      [[web(), second({ id }, { absent: true })], 'adopt the same', { targets: ['Deployment/second'] }],
      [[web({ description: '[vraform:ours] Copy' })], 'starts with a marker'],
      [[second('twin')], '2 live objects'],
      [[second('marked')], 'vraform requested it as Deployment/ours'],
      [[deployment('ours', { adopt: 'legacy' })], '2 live objects'],
      [[deployment('ours', { adopt: 'gone' })], 'cannot adopt one'],
    ]) {
      rig.declare(manifests);
      expect(await refusal(rig.apply(options))).toContain(cause);
    }
  });
  expect(requests.filter(isWrite)).toEqual([]);
});

test("a manager adopts, rewords and destroys a member's deployment", async () => {
  const members = { managers: ['alice@example.com'], users: ['bob@example.com'] };
  const rig = await startSite({}, manifest('BusinessGroup', 'Development', { members }));
  const [{ catalogItemId }] = await rig.raw.list(`${CONSUMER}/entitledCatalogItemViews`, 'name');
  await submit(
    { raw: runAs(rig, 'bob') },
    `${CONSUMER}/entitledCatalogItems/${catalogItemId}/requests`,
    (each) => each,
  );
  const [{ name }] = await deploymentsIn(rig);
  runAs(rig, 'alice');
  rig.declare(web({ adopt: name, description: 'Shop' }));
  await rig.converge();
  expect(await deploymentsIn(rig)).toMatchObject([{ name, description: 'Shop' }]);
  expect((await rig.converge({ destroy: true })).warnings).toMatchObject([{ message: 'It belongs to Bob Example.' }]);
  expect(await deploymentsIn(rig)).toEqual([]);
});
