import { expect, test } from 'vitest';
import { manifest, refusal, startRig } from '../../support/rig.js';
import { entitlement, PUBLISHED } from './estate.js';

const group = (...users) => manifest('BusinessGroup', 'Web', { members: { users } });
const grant = (...principals) => entitlement('team', { businessGroup: 'Web', principals });
const onMembers = ({ warnings }) => warnings.filter(({ message }) => message.includes('the business group'));
const OUTSIDE = '"bob@example.com" does not belong to the business group "Web"';

test('a principal must belong to the business group, now or once the plan has run', async () => {
  const rig = await startRig();
  rig.declare(PUBLISHED, group('alice@example.com'), grant('bob@example.com'));
  expect(await refusal(rig.plan())).toContain(OUTSIDE);

  rig.declare(PUBLISHED, group('alice@example.com'));
  await rig.converge();
  rig.declare(PUBLISHED, grant('bob@example.com'));
  expect(await refusal(rig.plan())).toContain(OUTSIDE);

  const stop = rig.sandbox.intercept(({ path }) => (path.endsWith('/roles') ? { status: 403 } : undefined));
  expect((await rig.plan()).steps).toHaveLength(1);
  stop();

  rig.declare(PUBLISHED, group('alice@example.com', 'bob@example.com'), grant('bob@example.com'));
  expect(await refusal(rig.plan({ targets: ['Entitlement/team'] }))).toContain(OUTSIDE);
  expect((await rig.apply({ plan: await rig.plan() })).outcome).toBe('done');
});

test('a member of a group that belongs to the business group may be entitled', async () => {
  const rig = await startRig();
  const leads = manifest('CustomGroup', 'leads', { members: ['alice@example.com'] });
  rig.declare(PUBLISHED, leads, group('leads@acme'), grant('alice@example.com'));
  expect(onMembers(await rig.converge())).toEqual([]);
  rig.declare(PUBLISHED, leads, group('leads@acme'), grant('bob@example.com'));
  expect(onMembers(await rig.plan())).toMatchObject([{ message: expect.stringContaining('was not found in') }]);
  rig.declare(PUBLISHED, entitlement('other', { businessGroup: 'Web', principals: ['alice@example.com'] }));
  expect(onMembers(await rig.plan())).toEqual([]);
});
