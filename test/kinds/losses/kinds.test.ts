import { expect, test } from 'vitest';
import { fieldLosses, whenLowered, whenRemoved, whenReplaced, whenSwitchedOff } from '../../../src/kinds/losses.js';
import { deployment } from '../../support/catalog.js';
import { leftOutOf, lossesOf } from '../../support/losses.js';
import { manifest, refusal, startRig } from '../../support/rig.js';
import { startSite } from '../deployment/console.js';

const RULES = {
  'disks.*': whenRemoved((_, [, disk]) => `disk ${disk}`),
  'disks.*.size': whenLowered((cut) => `${cut} GB`),
  owner: whenReplaced((old) => `owner ${old}`),
  on: whenSwitchedOff(() => 'power'),
};

test.each([
  ['disks.a', { size: 1 }, undefined, ['disk a']],
  ['disks.a', undefined, { size: 1 }, []],
  ['disks.a.size', 30, 10, ['20 GB']],
  ['disks.a.size', 10, 30, []],
  ['owner', 'bob', 'carol', ['owner bob']],
  ['owner', { id: '7' }, undefined, ['owner id:7']],
  ['owner', undefined, 'bob', []],
  ['on', true, false, ['power']],
  ['on', false, true, []],
  ['unlisted', 'x', undefined, []],
])('%s from %j to %j takes away %j', (field, before, after, phrases) => {
  expect(fieldLosses([{ field, path: field.split('.'), before, after }], RULES)).toEqual(
    phrases.map((what) => ({ what })),
  );
});

test('a deployment lists lost power and lease, and is never made to expire', async () => {
  const app = (spec) => deployment('app', { power: 'on', leaseEnd: '2091-06-30', ...spec });
  const rig = await startSite({}, app());
  rig.declare(app({ power: 'off', leaseEnd: '2091-01-31' }));
  expect(lossesOf(await rig.plan())).toEqual([
    'its lease from 2091-01-31 to 2091-06-30',
    'the power of Development0001, with no guest shutdown',
  ]);
  rig.declare(app({ leaseEnd: '2092-01-31' }));
  expect(lossesOf(await rig.plan())).toEqual([]);
  rig.declare(app({ leaseEnd: '2001-01-31' }));
  expect(await refusal(rig.plan({ allowReplace: true }))).toContain('would expire at once');
  expect(await leftOutOf(rig, 'Deployment/app')).toEqual([expect.stringContaining('secret inputs')]);
});

test('a protected package may be rewritten, and the plan says that its record is deleted', async () => {
  const rig = await startRig();
  const pack = (spec) => manifest('ContentPackage', 'base', { contents: ['composite-blueprint/centos'], ...spec });
  rig.configure({ protect: ['ContentPackage/*'] });
  rig.declare(pack());
  await rig.converge();
  rig.declare(pack({ description: 'New' }));
  const rewritten = expect.stringContaining('the package record is deleted and created again');
  expect(lossesOf(await rig.converge())).toEqual([rewritten]);
  expect((await rig.raw.named('/content-management-service/api/packages', 'base')).description).toBe('New');
  rig.declare(pack({ description: 'New', contents: [] }));
  expect(lossesOf(await rig.plan())).toEqual([
    expect.stringContaining('membership of composite-blueprint/centos'),
    rewritten,
  ]);
});

test('a package lists the components that a blueprint loses, and import names its secure values', async () => {
  const rig = await startRig();
  const machine = { type: 'Infrastructure.CatalogItem.Machine.Virtual.vSphere', data: { cpu: 1 } };
  const blueprint = (components) => ({
    'content/composite-blueprint/web.yaml': JSON.stringify({
      id: 'web',
      name: 'web',
      status: 'PUBLISHED',
      properties: { Password: { secured: true, default: '' } },
      components,
    }),
  });
  rig.declare(manifest('ContentPackage', 'web', { source: 'content' }));
  rig.write(blueprint({ app: machine, db: machine }));
  await rig.converge();
  rig.write(blueprint({ app: machine }));
  expect(lossesOf(await rig.plan())).toContain('the component db of composite-blueprint/web');
  rig.write({ 'content/composite-blueprint/web.yaml': '# Moved away.\n' });
  expect(await leftOutOf(rig, 'ContentPackage/web')).toEqual([
    expect.stringContaining('secure values of composite-blueprint/web'),
  ]);
});

test('import says in its text what a shared prefix and a storage policy lose', async () => {
  const rig = await startRig();
  rig.declare(manifest('ReservationPolicy', 'fast', { type: 'storage' }));
  await rig.converge();
  rig.write({ 'main.yaml': '# Nothing is declared.\n' });
  const { stdout } = await rig.cli(['import', '--target', 'MachinePrefix/dev-', '--target', 'ReservationPolicy/*']);
  expect(stdout).toContain('MachinePrefix/dev-: The manifest does not hold its sharing with all tenants.');
  expect(stdout).toContain(
    'ReservationPolicy/fast (storage): The manifest does not hold its assignment to any datastores',
  );
});
