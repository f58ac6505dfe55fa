import { expect, test } from 'vitest';
import { runAction } from '../kinds/deployment/console.js';
import { blueprintFiles, machine, machinesBuiltBy, onProfiles, request, withPolicy } from '../placement/estate.js';
import { PATHS } from '../support/raw.js';
import { externalProfile, manifest, startRig, vsphere } from '../support/rig.js';

const one = (data, more) => ({ components: { vm: machine(data, more) } });
const natOver = (profile) => ({
  properties: { '__nsx.transport_zone_name': 'tz-1' },
  components: {
    nat: { type: 'Infrastructure.Network.Network.NSX.OnDemand.NAT', data: { external_profile: profile } },
    vm: machine({ nics: [{ network: '${_resource~nat}', network_profile: 'inner' }] }),
  },
});
const BLUEPRINTS = {
  plain: one(),
  gold: one(withPolicy('gold')),
  tin: one(withPolicy('tin')),
  kvm: one({}, { type: 'Infrastructure.CatalogItem.Machine.Virtual.KVM' }),
  wide: one({ memory: { fixed: 8192 } }),
  twoPaths: one({ storage: { fixed: 150 } }),
  twoAddresses: one(onProfiles('tiny', 'tiny')),
  oneAddress: one(onProfiles('tiny')),
  tagged: one({ disks: [{ capacity: 10, storage_reservation_policy: 'fast' }] }),
  nat: natOver('tiny'),
  natElsewhere: natOver('unused'),
};

test('with enforcePlacement, a request goes where the rules of the vendor say, or fails', async () => {
  const rig = await startRig({ enforcePlacement: true, requestDurationMs: 0, catalogDelayMs: 0 });
  const ranges = [{ name: 'one', start: '10.20.0.10', end: '10.20.0.10' }];
  const storage = [1, 2].map((n) => ({ path: `datastore-${n}`, sizeGB: 100 }));
  const networks = [{ path: 'DMZ', profile: 'tiny' }];
  rig.write(blueprintFiles(BLUEPRINTS));
  rig.declare(
    manifest('ContentPackage', 'blueprints', { source: 'content' }),
    ['gold', 'tin'].map((name) => manifest('ReservationPolicy', name)),
    manifest('ReservationPolicy', 'fast', { type: 'storage' }),
    ['tiny', 'unused', 'inner'].map((name) => manifest('NetworkProfile', name, externalProfile({ ranges }))),
    manifest('Reservation', 'off', vsphere({ enabled: false, policy: 'tin', memoryMB: 65_536 })),
    manifest('Reservation', 'first', vsphere({ priority: 1, machineQuota: 1, storage })),
    manifest('Reservation', 'gold', vsphere({ priority: 2, policy: 'gold' })),
    manifest('Reservation', 'dmz', vsphere({ priority: 3, networks, nsx: { transportZone: 'tz-1' } })),
  );
  await rig.converge();
  const built = async (item, data) => {
    const ended = await request(rig, item, 'Development', data);
    if (ended.state === 'FAILED') expect(ended.requestCompletion.completionDetails).toContain('No reservation is');
    return (await machinesBuiltBy(rig, ended))[0];
  };
  const placeOf = async (item, data) => (await built(item, data))?.data.MachineReservationName;

  for (const item of ['tin', 'kvm', 'wide', 'twoPaths', 'twoAddresses', 'tagged', 'natElsewhere'])
    expect(await placeOf(item), item).toBeUndefined();
  expect(await placeOf('gold')).toBe('gold');
  expect(await placeOf('nat')).toBe('dmz');
  expect([await placeOf('oneAddress'), await placeOf('oneAddress')]).toEqual(['dmz', undefined]);
  const { id } = await rig.raw.named(PATHS.ReservationPolicy, 'gold');
  expect(await placeOf('tin', { __reservationPolicyID: id })).toBe('gold');

  // Only a machine that is on counts against the quota.
  const first = await built('plain');
  expect([first.data.MachineReservationName, await placeOf('plain')]).toEqual(['first', 'gold']);
  await runAction(rig, first.resourceId, 'Power Off');
  expect(await placeOf('plain')).toBe('first');
});
