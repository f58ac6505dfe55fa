import { expect, test } from 'vitest';
import { kinds } from '../../../src/kinds/index.js';
import { scratchFolder } from '../../support/cli.js';
import { findings } from '../../support/project.js';
import { manifest, refusal, startRig, stepsOf } from '../../support/rig.js';
import { publish } from './console.js';

const NEWER = /^\/(catalog-service\/api\/(?!consumer)|approval-service)|machine-prefixes/;

test('a glob kind in `owns` neither reads nor deletes the catalog; its name does, and `protect` reaches it', async () => {
  const rig = await startRig();
  await publish(rig, 'dev-servers');
  rig.declare(manifest('ReservationPolicy', 'gold'));
  // These fit all the newer kinds, and not Tenant, which only the system administrator may list.
  rig.configure({ owns: ['*i*/dev-*', '*o*/centos'] });
  const requests = await rig.requestsOf(async () =>
    expect(stepsOf(await rig.plan())).toEqual(['create ReservationPolicy/gold']),
  );
  expect(requests.filter(({ path }) => NEWER.test(path))).toEqual([]);

  const owns = ['Service/dev-*', 'CatalogItem/*'];
  rig.configure({ owns });
  expect(stepsOf(await rig.plan()).slice(1)).toEqual(['delete CatalogItem/centos', 'delete Service/dev-servers']);
  rig.configure({ owns, protect: ['*/dev-*'] });
  expect(await refusal(rig.plan())).toMatch(/Service\/dev-servers.*protected/);
});

test('a glob in `owns` that fits only newer kinds says how to own them', async () => {
  expect(await findings({ 'vraform.yaml': 'owns: ["Serv*/web-*"]' })).toEqual([
    expect.stringContaining('must be owned by name. Write Service/web-*.'),
  ]);
});

test('a bare import and doctor succeed for a user without catalog roles', async () => {
  const rig = await startRig();
  await publish(rig);
  const roles = '/identity/api/authorization/tenants/acme/principals/bob@example.com/roles';
  await rig.raw.put(`${roles}/COMPOSITION_SERVICE_INFRASTRUCTURE_ARCHITECT`);
  const bob = { VRA_USERNAME: 'bob@example.com' };
  const imported = await rig.cli(['import', scratchFolder(), '--format', 'json'], bob);
  expect(imported.code, imported.stderr).toBe(0);
  expect(JSON.parse(imported.stdout).skipped.map(({ address }) => address)).toEqual(
    expect.arrayContaining(['Service/*', 'CatalogItem/*']),
  );
  const doctor = await rig.cli(['doctor'], bob);
  expect(doctor.code, doctor.stdout).toBe(0);
  for (const { name } of kinds) expect(doctor.stdout).toContain(name);
});
