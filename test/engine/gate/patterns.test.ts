import { expect, test } from 'vitest';
import { PATHS } from '../../support/raw.js';
import { refusal, stepsOf } from '../../support/rig.js';
import { applied, policy, reservation, warningsOf } from './support.js';

const ADDRESS = 'ReservationPolicy/replicated (storage)';
const both = (metadata = {}) => [
  policy('replicated', {}, metadata),
  policy('replicated', { type: 'storage' }, metadata),
];
const typesLeft = async (rig) =>
  (await rig.raw.list(PATHS.ReservationPolicy))
    .filter(({ name }) => name === 'replicated')
    .map(({ reservationPolicyTypeId: id }) => id.split('.').pop());

test('an address protects its object, and not its namesake', async () => {
  const rig = await applied(both(), { protect: [ADDRESS] });
  expect(await refusal(rig.apply({ destroy: true }))).toMatch(/replicated \(storage\) .* It is protected/);
  rig.declare(both({ absent: true })[0], both()[1]);
  await rig.converge();
  expect(await typesLeft(rig)).toEqual(['Storage']);
});

test('an address works in --target and in owns', async () => {
  const rig = await applied(both());
  expect(stepsOf(await rig.plan({ destroy: true, targets: [ADDRESS] }))).toEqual([`delete ${ADDRESS}`]);
  rig.configure({ owns: [ADDRESS] });
  rig.declare(policy('other'));
  await rig.converge();
  expect(await typesLeft(rig)).toEqual(['ComputeResource']);
});

test('a glob in owns does not reach into the brackets of an address', async () => {
  const rig = await applied(both());
  rig.configure({ owns: ['ReservationPolicy/*stor*', 'ReservationPolicy/rep* (storage)'] });
  rig.declare(policy('other'));
  expect(stepsOf(await rig.plan())).toEqual(['create ReservationPolicy/other']);
});

test('a mistyped target under owns is a warning that names the near miss', async () => {
  const rig = await applied([reservation('web-prod')], { owns: ['Reservation/web-*'] });
  const plan = await rig.plan({ targets: ['Reservation/web-prdo'] });
  expect(plan.steps).toEqual([]);
  expect(warningsOf(plan)).toMatch(/web-prdo" matches nothing.*"Reservation\/web-prod"/);
  expect(await rig.cli(['drift', '--target', 'Reservation/web-prdo'])).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('Reservation/web-prod'),
  });
});
