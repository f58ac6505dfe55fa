import { expect, test } from 'vitest';
import { rewrite } from '../../support/answers.js';
import { leftOutOf, lossesOf, warningsOf } from '../../support/losses.js';
import { externalProfile, manifest, startRig } from '../../support/rig.js';

const lan = (spec = {}, metadata = {}) => manifest('NetworkProfile', 'lan', externalProfile(spec), metadata);
const inner = (spec, metadata = {}) =>
  manifest('NetworkProfile', 'inner', { externalProfile: 'lan', subnetMask: '255.255.0.0', ...spec }, metadata);
const ROUTED = { type: 'routed', baseIP: '10.30.0.0', rangeSubnetMask: '255.255.255.0' };
const NAT = { type: 'nat', gateway: '10.30.0.1' };

async function startWith(release, ...manifests) {
  const rig = await startRig({ release });
  rig.declare(manifests);
  await rig.converge();
  return rig;
}

test.each([
  [ROUTED, NAT, 'its externalProfile and rangeSubnetMask, which this release does not show'],
  [NAT, ROUTED, 'its externalProfile and natType, which this release does not show'],
])('what 7.0 does not show of a $type profile is lost by a delete or replace', async (spec, other, loss) => {
  const rig = await startWith('7.0', lan(), inner(spec));
  for (const declared of [inner(spec, { absent: true }), inner(other)]) {
    rig.declare(lan(), declared);
    expect((await rig.plan()).steps[0].irreversible).toEqual([loss]);
  }
  expect(await leftOutOf(rig, 'NetworkProfile/inner')).toEqual([loss]);
});

test('7.6 shows all of a routed profile, and a manifest holds all but its router', async () => {
  const rig = await startWith('7.6', lan(), inner(ROUTED));
  rig.declare(lan(), inner(ROUTED, { absent: true }));
  expect(lossesOf(await rig.plan())).toEqual([]);
  rewrite(rig, /network\/profiles\/[^/]+$/, (text) => JSON.stringify({ ...JSON.parse(text), dlrEdgeId: 'edge-7' }));
  expect(await leftOutOf(rig, 'NetworkProfile/inner')).toEqual(['its distributed router edge-7']);
});

test('on 7.0, deleting an external profile warns of the profiles that may connect to it', async () => {
  const rig = await startWith('7.0', lan(), inner(ROUTED));
  rig.declare(lan({}, { absent: true }));
  expect(warningsOf(await rig.plan())).toContainEqual(
    expect.stringMatching(/does not show whether .* "inner" connects/),
  );
});

test('the addresses of an external IPAM are not taken for free', async () => {
  const spec = { ipam: { endpointId: 'ipam-1' }, ranges: [{ name: 'pool', externalId: 'pool-1' }] };
  const rig = await startWith('7.6', lan(spec));
  for (const declared of [lan({ ...spec, ranges: [] }), lan(spec, { absent: true })]) {
    rig.declare(declared);
    expect(warningsOf(await rig.plan())).toEqual([expect.stringMatching(/does not show whether .* range "pool"/)]);
  }
});

test('an update lists the ranges and settings that it takes away, and the reverse takes nothing', async () => {
  const servers = { name: 'servers', start: '10.20.0.10', end: '10.20.0.29' };
  const spare = { name: 'spare', start: '10.20.0.40', end: '10.20.0.49' };
  const full = lan({ ranges: [servers, spare], dns: { servers: ['10.0.0.2', '10.0.0.3'], suffix: 'example.com' } });
  const rig = await startWith('7.6', full);
  rig.declare(lan({ ranges: [{ ...servers, end: '10.20.0.19' }], dns: { servers: ['10.0.0.3'] }, gateway: undefined }));
  const plan = await rig.converge();
  expect(warningsOf(plan)).toEqual([]);
  expect(lossesOf(plan)).toEqual([
    'a part of the range servers (10.20.0.10 to 10.20.0.29)',
    'the range spare (10.20.0.40 to 10.20.0.49)',
    'the gateway 10.20.0.1',
    'the DNS server 10.0.0.2',
    'the DNS suffix example.com',
  ]);
  rig.declare(full);
  expect(lossesOf(await rig.plan())).toEqual([]);
});

test('a DHCP range that moves or goes is listed, and a new lease time is not', async () => {
  const dhcp = { start: '10.30.0.10', end: '10.30.0.99' };
  const rig = await startWith('7.6', lan(), inner({ ...NAT, dhcp }));
  const lossesWith = async (spec) => {
    rig.declare(lan(), inner({ ...NAT, natType: 'one-to-many', ...spec }));
    return lossesOf(await rig.plan());
  };
  expect(await lossesWith({ dhcp: { ...dhcp, end: '10.30.0.20', leaseSeconds: 60 } })).toEqual([
    '10.30.0.99 as the end of its DHCP range',
  ]);
  expect(await lossesWith({})).toEqual(['its DHCP range']);
});

test('an undo on 7.0 says that a routed profile comes back without its link and mask', async () => {
  const rig = await startWith('7.0', lan(), inner(ROUTED));
  rig.declare(lan(), inner(ROUTED, { absent: true }));
  await rig.cli(['apply', '--auto-approve']);
  const { stdout, stderr } = await rig.cli(['undo', '--auto-approve']);
  expect(stdout + stderr).toContain('externalProfile and rangeSubnetMask');
});
