import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { importObjects } from '../../../src/actions/import.js';
import { validate } from '../../../src/index.js';
import { applied, here, policy, reservation } from '../../engine/gate/support.js';
import { PATHS } from '../../support/raw.js';
import { manifest, refusal, startRig } from '../../support/rig.js';

const POLICY_TYPE = 'Infrastructure.Reservation.Policy.ComputeResource';
const environments = (rig) => ({ environments: { dev: here(rig), prod: { url: 'https://vra.example.com' } } });
const filesOf = ({ dir }) => readdirSync(dir, { recursive: true }).sort();
const importPolicies = (rig, more = {}) =>
  importObjects(rig.options({ targets: ['ReservationPolicy/gold*'], ...more }));

test('pull names the other environments that its edit will change, and only for what they share', async () => {
  const rig = await applied([reservation('web'), reservation('lab', {}, { environments: ['dev'] })], environments, {
    environment: 'dev',
  });
  for (const name of ['web', 'lab'])
    await rig.raw.edit(PATHS.Reservation, name, (live) => Object.assign(live, { enabled: false }));
  const { code, stdout } = await rig.cli(['pull', '--env', 'dev']);
  expect(code).toBe(0);
  expect(stdout).toContain(
    'The environment prod shares these files, so its next apply will change Reservation/web too.',
  );
});

test('import passes over an object whose name is a previous name, and takes the rest', async () => {
  const rig = await applied([policy('platinum', {}, { previousNames: ['gold'] })]);
  for (const name of ['gold', 'gold-2'])
    await rig.raw.post(PATHS.ReservationPolicy, { name, reservationPolicyTypeId: POLICY_TYPE });
  const { imported, skipped } = await importPolicies(rig);
  expect(imported.map(({ name }) => name)).toEqual(['gold-2']);
  expect(skipped).toMatchObject([
    { address: 'ReservationPolicy/gold', message: expect.stringContaining('previousNames at main.yaml') },
  ]);
  expect(await validate({ dir: rig.dir })).toMatchObject({ valid: true });
});

test('import with no environment chosen does not declare again what one environment has', async () => {
  const rig = await applied([policy('gold')]);
  rig.configure({ environments: { dev: {}, prod: {} } });
  rig.declare(policy('gold', {}, { environments: ['prod'] }), policy('base'));
  expect((await importPolicies(rig)).imported).toEqual([]);
  expect(await validate({ dir: rig.dir })).toMatchObject({ valid: true });
});

test('files that would leave the project invalid are taken back', async () => {
  const rig = await applied([policy('gold')]);
  // New manifests would go into the folder that the package reads its content from.
  rig.configure({ manifests: ['shared', 'main.yaml'] });
  rig.write({ 'shared/property-group/Sizes.yaml': 'id: Sizes\n' });
  rig.declare(manifest('ContentPackage', 'shared', { source: 'shared' }));
  const before = filesOf(rig);
  expect(await refusal(importPolicies(rig))).toContain('would no longer be valid');
  expect(filesOf(rig)).toEqual(before);
});

test('--out does not overwrite a manifest', async () => {
  const rig = await startRig();
  rig.declare(policy('gold'));
  expect(await rig.cli(['plan', '--out', 'main.yaml'])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('it is a manifest'),
  });
  expect(readFileSync(join(rig.dir, 'main.yaml'), 'utf8')).toContain('apiVersion');
});
