import { expect, test } from 'vitest';
import { pull } from '../../src/actions/pull.js';
import { render } from '../../src/actions/render.js';
import { filesBelow } from '../support/files.js';
import { findings, projectOf, typed } from '../support/project.js';
import { PATHS } from '../support/raw.js';
import { manifest, startRig, vsphere } from '../support/rig.js';

const forEach = { team: '${var.teams}' };
const PEOPLE = ['${each.team.lead}', '${each.team.users}'];

function entitlements(file, data, spec) {
  const each = manifest('Entitlement', '${each.team.name}', { businessGroup: 'Development', ...spec }, { forEach });
  return { 'vraform.yaml': `varFiles: [${file}]`, [file]: data, 'a.json': JSON.stringify(each) };
}

test.each([
  ['teams.yaml', 'teams: [{ name: web, lead: a@x.com, users: [b@x.com, a@x.com], services: [Linux, 2016] }]'],
  ['teams.csv', 'name,lead,users,services\nweb,a@x.com,b@x.com; a@x.com,Linux;2016\n'],
])('lists from %s are joined, and a plain name stands for its item', async (file, data) => {
  const files = entitlements(file, data, {
    principals: PEOPLE,
    services: '${each.team.services}',
    catalogItems: ['007', [{ name: 'centos', approvalPolicy: 'lead' }]],
    actions: ['Back up'],
  });
  const [{ spec }] = (await render({ dir: projectOf(files) })).manifests;
  expect(spec).toEqual({
    businessGroup: 'Development',
    principals: ['a@x.com', 'b@x.com'],
    services: [{ name: 'Linux' }, { name: '2016' }],
    catalogItems: [{ name: '007' }, { name: 'centos', approvalPolicy: 'lead' }],
    actions: [{ name: 'Back up' }],
  });
});

test('an item that needs more than its name cannot be plain, and one written twice is still an error', async () => {
  const spec = vsphere({ storage: ['datastore-1'], alerts: { recipients: ['a@x.com', 'a@x.com'] } });
  expect(await findings({ 'a.json': JSON.stringify(manifest('Reservation', 'a', spec)) })).toEqual([
    expect.stringContaining('spec.storage[0] must be a mapping'),
    expect.stringContaining('lists "a@x.com" twice'),
  ]);
});

test('pull writes a plain name out when its item gains a field', async () => {
  const rig = await startRig();
  const reservation = (networks) =>
    typed(
      'Reservation',
      'a',
      `  { type: vsphere, businessGroup: Development, computeResource: Cluster-A, memoryMB: 1024,
    storage: [{ path: datastore-1, sizeGB: 5 }], networks: [${networks}] }`,
    );
  const profile = typed('NetworkProfile', 'net', '  { type: external, subnetMask: 255.255.255.0 }');
  rig.write({ 'a.yaml': reservation('{ path: VM Network, profile: net }'), 'net.yaml': profile });
  await rig.converge();
  rig.write({ 'a.yaml': reservation('VM Network') });
  expect(await pull(rig.options())).toMatchObject({ skipped: [], files: ['a.yaml'] });
  expect(filesBelow(rig.dir)['a.yaml']).toBe(reservation('{ path: VM Network, profile: net }'));
});

test.each([
  ['is added', 'b@x.com, c@x.com', 'b@x.com, c@x.com, d@x.com'],
  ['is removed', 'b@x.com, c@x.com, d@x.com', 'b@x.com, c@x.com'],
  ['is swapped', 'b@x.com, c@x.com', 'b@x.com, d@x.com'],
])('pull edits a joined list when an item %s', async (_change, written, live) => {
  const rig = await startRig();
  const teams = (users) => `teams:\n  - { name: web, lead: a@x.com, users: [${users}] }\n`;
  rig.configure({ varFiles: ['teams.yaml'] });
  rig.declare(manifest('Reservation', '${each.team.name}', vsphere({ alerts: { recipients: PEOPLE } }), { forEach }));
  rig.write({ 'teams.yaml': teams(written) });
  await rig.converge();
  await rig.raw.edit(PATHS.Reservation, 'web', ({ alertPolicy }) => {
    alertPolicy.recipients = ['a@x.com', ...live.split(', ')];
  });
  expect((await pull(rig.options())).skipped).toEqual([]);
  expect(filesBelow(rig.dir)['teams.yaml']).toBe(teams(live));
});
