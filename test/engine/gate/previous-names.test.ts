import { expect, test } from 'vitest';
import { PATHS } from '../../support/raw.js';
import { manifest, refusal, startRig } from '../../support/rig.js';

const policy = (name, metadata = {}) => manifest('ReservationPolicy', name, {}, metadata);

test.each([
  ['absent', { absent: true }, {}],
  ['--destroy', {}, { destroy: true }],
])('under %s, a stranger with a previous name is not next in line', async (_, metadata, options) => {
  const rig = await startRig();
  const names = async () => (await rig.raw.list(PATHS.ReservationPolicy)).map(({ name }) => name);
  const others = await names();
  rig.declare(policy('old'), policy('new'));
  await rig.converge();
  rig.declare(policy('new', { ...metadata, previousNames: ['old'] }));
  expect(await refusal(rig.apply(options))).toMatch(/previous name "old".*out of previousNames/);
  expect(await names()).toHaveLength(others.length + 2);

  rig.declare(policy('new', metadata));
  await rig.converge(options);
  expect((await names()).sort()).toEqual([...others, 'old'].sort());
});

test('both go if the project owns the other one', async () => {
  const rig = await startRig();
  rig.declare(policy('old'), policy('new'));
  await rig.converge();
  rig.configure({ owns: ['ReservationPolicy/old'] });
  rig.declare(policy('new', { absent: true, previousNames: ['old'] }));
  await rig.converge();
  for (const name of ['old', 'new']) expect(await rig.raw.named(PATHS.ReservationPolicy, name)).toBeUndefined();
});
