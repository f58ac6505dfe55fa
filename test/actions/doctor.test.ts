import { expect, test } from 'vitest';
import { doctor } from '../../src/actions/doctor.js';
import { runAction, runAs, startSite } from '../kinds/deployment/console.js';
import { answer, failing, NO_ROWS, rewrite } from '../support/answers.js';
import { deployment, liveDeployment } from '../support/catalog.js';
import { externalProfile, isWrite, manifest } from '../support/rig.js';

const linesOf = async (rig) =>
  (await doctor(rig.options())).map(({ check, status, detail }) => `${status} ${check} ${detail}`).join('\n');

test('doctor names the ways in which a server differs, by reading only', async () => {
  const nat = manifest('NetworkProfile', 'inner', externalProfile({ type: 'nat' }));
  const rig = await startSite({ release: '7.0' }, nat, deployment('app'));
  const differences = [
    /warning prefix list is missing/,
    /role list has ABX_TENANT_ADMIN/,
    /warning type list is empty/,
    /warning managedOnly is refused/,
    /warning outages .*app \(all its machines are gone\)/,
    /warning Reservation .*room .*no schema/,
    /warning release unknown/,
  ];
  const before = await linesOf(rig);
  expect(before).toMatch(/warning NAT types .*inner/);
  for (const line of differences.slice(1)) expect(before).not.toMatch(line);

  await runAction(rig, (await liveDeployment(rig, 'app')).machines[0].resourceId, 'Destroy');
  answer(rig, /machine-prefixes$|\/about$|vSphere\/default$/, failing(404));
  answer(rig, /reservations\/types$/, NO_ROWS);
  answer(rig, /resourceViews$/, ({ query }) => (query.managedOnly ? failing(400) : undefined));
  rewrite(rig, /authorization\/roles$/, (text) => text.replaceAll('CSP_TENANT_ADMIN', 'ABX_TENANT_ADMIN'));
  const requests = await rig.requestsOf(async () => {
    const after = await linesOf(rig);
    for (const line of differences) expect(after).toMatch(line);
  });
  expect(requests.filter(isWrite)).toEqual([]);
});

test("doctor says that an ordinary user's own groups stand in for the empty list", async () => {
  const rig = await startSite({}, manifest('BusinessGroup', 'Finance', { members: { users: ['bob@example.com'] } }));
  expect(await linesOf(rig)).not.toContain('group list');
  runAs(rig, 'bob');
  expect(await linesOf(rig)).toMatch(/ok group list is empty for this user.*Finance/);
});
