// What an undo restores references the objects that it referenced before, whatever has their names now.
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { PATHS } from '../../support/raw.js';
import { manifest, startRig, vsphere } from '../../support/rig.js';
import { APPLY, asReleased, run, UNDO } from './support.js';

const POLICIES = PATHS.ReservationPolicy;
const policy = (name, spec = {}, metadata = {}) => manifest('ReservationPolicy', name, spec, metadata);
const web = (name, metadata = {}) => manifest('Reservation', 'web', vsphere({ policy: name }), metadata);
const UNDO_IT = [...UNDO, 'mistake.record'];
const policyOfWeb = async ({ raw }) => (await raw.named(PATHS.Reservation, 'web'))?.reservationPolicyId;
const makeStranger = ({ raw }) =>
  raw.post(POLICIES, {
    name: 'gold',
    description: 'theirs',
    reservationPolicyTypeId: 'Infrastructure.Reservation.Policy.ComputeResource',
  });
const renameGold = ({ raw }) => raw.edit(POLICIES, 'gold', (live) => Object.assign(live, { name: 'platinum' }));

/** The reservation web uses the policy gold, until `mistake` is applied. Resolves to the rig and the id of gold. */
async function after(...mistake) {
  const rig = await startRig();
  rig.declare(policy('gold'), policy('silver'), web('gold'));
  await rig.converge();
  const gold = await policyOfWeb(rig);
  rig.declare(mistake);
  await run(rig, [...APPLY, '--record', 'mistake.record']);
  return [rig, gold];
}

const MISTAKES = [
  ['a delete', web('gold', { absent: true })],
  ['an update', web('silver')],
];

test.each(MISTAKES)('the undo of %s follows a policy that was renamed in the console', async (_, mistake) => {
  const [rig, gold] = await after(mistake);
  await renameGold(rig);
  await makeStranger(rig);
  await run(rig, UNDO_IT);
  expect(await policyOfWeb(rig)).toBe(gold);
});

test.each(MISTAKES)("the undo of %s refuses a stranger in a deleted policy's place", async (_, mistake) => {
  const [rig, gold] = await after(mistake);
  await rig.raw.delete(`${POLICIES}/${gold}`);
  const stranger = await makeStranger(rig);
  expect(await run(rig, UNDO_IT, 1)).toContain(
    '"gold" that it used has been deleted, and another object has that name',
  );
  expect(await policyOfWeb(rig)).not.toBe(stranger);
});

test('a policy that is left out by --target is followed too', async () => {
  const [rig, gold] = await after(policy('gold', { description: 'edited' }), web('gold', { absent: true }));
  await renameGold(rig);
  await makeStranger(rig);
  await run(rig, [...UNDO_IT, '--target', 'Reservation/web']);
  expect(await policyOfWeb(rig)).toBe(gold);
});

test('--target does not bind to a stranger in the place of a policy that the same apply deleted', async () => {
  const [rig] = await after(policy('gold', {}, { absent: true }), web('gold', { absent: true }));
  await makeStranger(rig);
  expect(await run(rig, [...UNDO_IT, '--target', 'Reservation/web'], 1)).toContain('another object has that name');
});

test('a created object whose policy was only renamed has not changed', async () => {
  const [rig] = await after(manifest('Reservation', 'second', vsphere({ policy: 'gold' })));
  await renameGold(rig);
  await run(rig, UNDO_IT);
  expect(await rig.raw.named(PATHS.Reservation, 'second')).toBeUndefined();
});

test('a record without ids follows the renames of later runs, and warns of those that it cannot know', async () => {
  const [rig, gold] = await after(web('gold', { absent: true }));
  asReleased(join(rig.dir, 'mistake.record'));
  rig.declare(policy('platinum', {}, { previousNames: ['gold'] }));
  await run(rig, APPLY);
  await makeStranger(rig);
  expect(await run(rig, UNDO_IT)).toContain(
    'only the names, and not the ids, of the objects that Reservation/web referenced',
  );
  expect(await policyOfWeb(rig)).toBe(gold);
});
