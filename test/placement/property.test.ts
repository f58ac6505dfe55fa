// The verdicts against the sandbox's own placement, on random estates that fill up as requests succeed.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { placement } from '../../src/actions/placement.js';
import { externalProfile, manifest, RELEASES, startRig, vsphere } from '../support/rig.js';
import { quickOrFull } from '../support/sweeps.js';
import { blueprintFiles, catalogOf, entitled, machine, machinesBuiltBy, request, withPolicy } from './estate.js';

const SEEDS = Number(process.env.PLACEMENT_SEEDS ?? quickOrFull(1, 5));
const ROUNDS = quickOrFull(6, 12);
const GROUPS = ['Development', 'Finance', 'Quality Engineering'];
const PROFILES = ['front', 'back'];

const oneOf = fc.constantFrom;
const sometimes = (arbitrary, oneIn = 4) =>
  fc.oneof({ arbitrary, weight: 1 }, { arbitrary: fc.constant(undefined), weight: oneIn - 1 });
const some = (arbitrary, minLength, maxLength) => fc.array(arbitrary, { minLength, maxLength });

const reservationSpec = fc.record({
  enabled: oneOf(true, true, true, true, true, false),
  priority: oneOf(0, 1, 1, 2),
  policy: oneOf('gold', 'gold', 'silver', undefined),
  machineQuota: oneOf(0, 0, 0, 1, 3),
  memoryMB: oneOf(4096, 6000, 16_384, 32_768),
  storage: some(
    fc.record({ sizeGB: oneOf(45, 100, 200), priority: oneOf(0, 1), enabled: oneOf(true, true, true, false) }),
    1,
    2,
  ),
  networks: some(oneOf(...PROFILES, ...PROFILES, undefined), 2, 3),
  nsx: sometimes(fc.record({ transportZone: oneOf('tz-1', 'tz-2') })),
});
const machineSpec = fc.record({
  memory: oneOf(512, 1024, 1536, 4096),
  storage: oneOf(5, 20, 50),
  count: oneOf(1, 1, 1, 2, 3),
  policy: sometimes(oneOf('gold', 'silver'), 3),
  nics: some(
    fc.record({ network_profile: oneOf(...PROFILES, null), assignment_type: oneOf('Static', 'Static', 'DHCP') }),
    0,
    2,
  ),
  more: sometimes(
    oneOf(
      { 'VirtualMachine.Storage.ReserveMemory': 'true' },
      { 'VirtualMachine.Network0.Name': 'DMZ' },
      { disks: [{ capacity: 5, storage_reservation_policy: 'fast' }] },
    ),
    12,
  ),
  type: sometimes(oneOf('Virtual.Generic', 'Virtual.KVM'), 10),
});
const estates = fc.record({
  reservations: fc.tuple(...GROUPS.map(() => some(reservationSpec, 2, 4))),
  addresses: fc.tuple(...PROFILES.map(() => oneOf(4, 12, 100))),
  blueprints: some(fc.record({ machines: some(machineSpec, 1, 2), zone: sometimes(oneOf('tz-1'), 6) }), 10, 10),
});

function componentOf({ memory, storage, count, policy, nics, more, type }) {
  const sizes = { memory: { min: memory, max: 8192 }, storage: { fixed: storage }, _cluster: { min: count, max: 4 } };
  const data = { ...sizes, ...(policy && withPolicy(policy)), ...(nics.length > 0 && { nics }), ...more };
  return machine(data, type && { type: `Infrastructure.CatalogItem.Machine.${type}` });
}

async function build(rig, { reservations, addresses, blueprints }) {
  const bodies = blueprints.map(({ machines, zone }, n) => [
    `item-${n}`,
    {
      properties: zone ? { '__nsx.transport_zone_name': zone } : {},
      components: Object.fromEntries(machines.map((each, m) => [`vm${m}`, componentOf(each)])),
    },
  ]);
  const reservationOf = (businessGroup, { storage, networks, ...spec }) =>
    vsphere({
      ...spec,
      businessGroup,
      storage: storage.map((path, n) => ({ ...path, path: `datastore-${n + 1}` })),
      networks: networks.map((profile, n) => ({ path: ['VM Network', 'DMZ', 'Backup'][n], profile })),
    });
  const rangeOf = (size) => [{ name: 'all', start: '10.20.0.10', end: `10.20.0.${9 + size}` }];
  rig.write(blueprintFiles(Object.fromEntries(bodies)));
  rig.declare(
    ['gold', 'silver'].map((name) => manifest('ReservationPolicy', name)),
    manifest('ReservationPolicy', 'fast', { type: 'storage' }),
    PROFILES.map((name, n) => manifest('NetworkProfile', name, externalProfile({ ranges: rangeOf(addresses[n]) }))),
    GROUPS.flatMap((group, g) =>
      reservations[g].map((spec, n) => manifest('Reservation', `r${g}-${n}`, reservationOf(group, spec))),
    ),
    catalogOf(bodies.map(([name]) => name)),
    GROUPS.flatMap(entitled),
  );
  expect((await rig.apply()).outcome).toBe('done');
}

const keyOf = ({ businessGroup, catalogItem, cause }) => [businessGroup, catalogItem, cause].join();

const cases = RELEASES.flatMap((release, index) =>
  Array.from({ length: SEEDS }, (_, n) => ({ release, seed: 2 * n + index + 1 })),
);

test.each(cases)(
  'on $release with the seed $seed, none always fails and fits always succeeds',
  async ({ release, seed }) => {
    const rig = await startRig({ release, enforcePlacement: true, requestDurationMs: 0, catalogDelayMs: 0 });
    await build(rig, fc.sample(estates, { seed, numRuns: 1, unbiased: true })[0]);
    const [choices] = fc.sample(some(fc.nat(), 99, 99), { seed, numRuns: 1, unbiased: true });
    const counts = { fits: 0, none: 0, unknown: 0 };
    const tried = { fits: 0, none: 0 };
    const refused = new Set();

    for (let round = 0; round < ROUNDS; round++) {
      const { items } = await placement(rig.options());
      for (const { status } of items) counts[status]++;
      // A failed request changes nothing, so one report serves for every `none`. A pair is tried once for each cause.
      for (const item of items.filter((each) => each.status === 'none' && !refused.has(keyOf(each)))) {
        refused.add(keyOf(item));
        const { state, requestCompletion } = await request(rig, item.catalogItem, item.businessGroup);
        expect(`${state}: ${requestCompletion.completionDetails}`, JSON.stringify(item)).toContain(
          'FAILED: No reservation',
        );
        tried.none++;
      }
      const fitting = items.filter(({ status }) => status === 'fits');
      const item = fitting[choices[round] % fitting.length];
      if (!item) break;
      const ended = await request(rig, item.catalogItem, item.businessGroup);
      expect(ended.requestCompletion.completionDetails, JSON.stringify(item)).toBe('The request succeeded.');
      const used = (await machinesBuiltBy(rig, ended)).map(({ data }) => data.MachineReservationName);
      expect(item.machines.flatMap(({ reservations }) => reservations)).toEqual(expect.arrayContaining(used));
      expect(used).toHaveLength(item.machines.reduce((total, { count }) => total + count, 0));
      tried.fits++;
    }
    expect(Math.min(tried.fits, tried.none)).toBeGreaterThan(2);
    expect(counts.unknown).toBeLessThan(counts.fits + counts.none);
  },
);
