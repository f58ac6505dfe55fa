// The pure function, on estates of plain values.
import { expect, test } from 'vitest';
import { checkPlacement } from '../../src/placement/check.js';
import { KINDS } from '../../src/placement/read.js';
import { teamsOf } from '../../src/placement/teams.js';
import { formOf } from '../support/forms.js';
import { externalProfile, vsphere } from '../support/rig.js';
import { machine, onProfiles, withPolicy } from './estate.js';

const kindNamed = (name) => KINDS.find((kind) => kind.name === name);
const object = (kind, name, spec = {}, live = undefined) => ({ kind: kindNamed(kind), name, spec, live });
const share = (usedGB, totalGB) => ({ usedGB, percent: Math.round((100 * usedGB) / totalGB) });

/** A reservation's `inUse` makes it live, with that much of its memory in GB taken by the machines `seen` and others. */
function verdicts({
  reservations = { a: {} },
  data = {},
  blueprint = {},
  group = {},
  contents = {},
  form,
  ...catalog
}) {
  const details = {
    summaries: new Map(),
    machines: new Map(),
    profiles: new Map(),
    forms: new Map(form ? [['Web', JSON.stringify(form)]] : []),
  };
  const sites = Object.entries(reservations).map(([name, { inUse, seen = [], ...more }]) => {
    const spec = vsphere(more);
    if (inUse === undefined) return object('Reservation', name, spec);
    details.summaries.set(name, { memory: share(inUse, spec.memoryMB / 1024), storage: share(20, 100) });
    details.machines.set(name, seen);
    return object('Reservation', name, spec, { id: name, name, spec, raw: {} });
  });
  const ranges = [{ name: 'two', start: '10.20.0.10', end: '10.20.0.11' }];
  const objects = [
    object('BusinessGroup', 'Development', group),
    ...['gold', 'silver'].map((name) => object('ReservationPolicy', name, { type: 'compute' })),
    object('NetworkProfile', 'small', externalProfile({ ranges })),
    object('NetworkProfile', 'ipam', { type: 'external', ipam: { endpointId: '1' } }),
    object('Service', 'Servers', { status: 'active', ...catalog.service }),
    object('CatalogItem', 'Web', { status: 'active', service: 'Servers', ...catalog.item }),
    object('Entitlement', 'all', {
      businessGroup: 'Development',
      status: 'active',
      services: [{ name: 'Servers' }],
      ...catalog.entitlement,
    }),
    ...sites,
  ];
  const estate = { objects, listed: new Map([[kindNamed('Reservation'), true]]), time: Date.parse('2030-01-01') };
  const body = { id: 'Web', name: 'Web', components: { vm: machine(data) }, ...blueprint };
  const all = new Map(Object.entries({ 'composite-blueprint/Web': { body }, ...contents }));
  return [...checkPlacement(estate, { ...details, contents: all }, teamsOf(estate)).items.values()];
}

const on = (profile) => ({ networks: [{ path: 'DMZ', profile }] });
const paths = (...sizes) => ({ storage: sizes.map((sizeGB, n) => ({ path: `datastore-${n + 1}`, sizeGB })) });
const only = (component) => ({ components: { vm: component } });
const typed = (word) => only(machine({}, { type: `Infrastructure.CatalogItem.Machine.${word}` }));
const running = (status) => [{ status, memoryMB: 1024, storageGB: 20 }];
const NAT = {
  properties: { '__nsx.transport_zone_name': 'tz-1' },
  components: {
    nat: { type: 'Infrastructure.Network.Network.NSX.OnDemand.NAT' },
    vm: machine({ nics: { fixed: [{ network: '${_resource~nat}', network_profile: 'inner' }] } }),
  },
};
const BIG = { memory: 3072 };

test.each([
  ['a machine without a policy', { reservations: { a: { policy: 'gold' } } }],
  ['the smallest size', { data: { memory: { min: 4096, default: 8192 } } }],
  ['a location, which is only a preference', { data: { display_location: { fixed: true } } }],
  ['a custom form without a say in it', { form: formOf('Size') }],
  ['a generic machine', { blueprint: typed('Virtual.Generic'), reservations: { a: { type: 'kvm' } } }],
  ['a cluster over two reservations', { data: { ...BIG, _cluster: 2 }, reservations: { a: {}, b: {} } }],
  ['DHCP', { data: { nics: [{ network_profile: 'ipam', assignment_type: 'DHCP' }] }, reservations: { a: on('ipam') } }],
  ['a quota whose machine is off', { reservations: { a: { machineQuota: 1, inUse: 1, seen: running('Off') } } }],
  [
    'the last megabyte, when all machines are seen',
    { data: BIG, reservations: { a: { inUse: 1, seen: running('On') } } },
  ],
  ['a doubt beside a certain place', { reservations: { a: { machineQuota: 1, inUse: 1 }, b: { priority: 1 } } }],
  [
    'a harmless property group',
    { blueprint: { propertyGroups: ['G'] }, contents: { 'property-group/G': { body: { properties: { x: {} } } } } },
  ],
])('fits: %s', (_, estate) => {
  expect(verdicts(estate)).toMatchObject([{ status: 'fits', reasons: [] }]);
});

test.each([
  ['the group has no reservation', 'give the group a reservation', { reservations: {} }],
  [
    'no reservation is for amazon',
    'a: its type is vsphere, and the machine needs amazon',
    { blueprint: typed('Cloud.AmazonEC2') },
  ],
  ['no suitable reservation is enabled', 'a: enable it', { reservations: { a: { enabled: false } } }],
  [
    'no enabled reservation has the policy gold',
    'a: give it the policy gold (it has none)',
    { data: withPolicy('gold') },
  ],
  [
    'no suitable reservation has the transport zone tz-1',
    'a: give it the transport zone tz-1 (it has none)',
    { blueprint: NAT },
  ],
  [
    'no suitable reservation has a network with the profile small',
    'a: map one of its network paths to the profile small',
    { data: onProfiles('small') },
  ],
  [
    'the profile small has too few free addresses',
    'a: add 1 address to the ranges of the profile small',
    { data: onProfiles('small', 'small', 'small'), reservations: { a: on('small') } },
  ],
  [
    'no suitable reservation has 4096 MB of memory free',
    'a: raise its memoryMB by at least 984 (the machine needs 4096 MB, and at most 3112 MB are free)',
    { data: { memory: 4096 }, reservations: { a: { inUse: 1 } } },
  ],
  [
    'no suitable reservation has 90 GB free on one enabled storage path',
    'a: raise the sizeGB of datastore-2 by at least 10 (the machine needs 90 GB, and 80 GB are free)',
    { data: { storage: 90 }, reservations: { a: paths(50, 80) } },
  ],
  [
    'no suitable reservation has machine quota left',
    'a: raise its machineQuota from 1 to at least 2',
    { reservations: { a: { machineQuota: 1, inUse: 2, seen: running('On') } } },
  ],
  [
    'no suitable reservation has 3072 MB of memory free after 1 other machine of the request',
    'a, for db after 1 other machine of the request: raise its memoryMB by at least 2048 (the machine needs 3072 MB, and 1024 MB are free)',
    { blueprint: { components: { vm: machine(BIG), db: machine(BIG) } } },
  ],
])('none: %s', (cause, reason, estate) => {
  expect(verdicts(estate)).toMatchObject([{ status: 'none', cause, reasons: [reason] }]);
});

test.each([
  [
    'the property __reservationPolicyID of the blueprint',
    { data: { ...withPolicy('gold'), __reservationPolicyID: { visible: true } } },
  ],
  [
    'of the business group may decide the network',
    { data: onProfiles('small'), group: { properties: { 'VirtualMachine.Network0.ProfileName': 'x' } } },
  ],
  [
    'of the property group G',
    {
      data: withPolicy('gold'),
      blueprint: { propertyGroups: ['G'] },
      contents: { 'property-group/G': { body: { properties: { ReservationPolicyID: {} } } } },
    },
  ],
  ['the property group G cannot be read', { data: withPolicy('gold'), blueprint: { propertyGroups: ['G'] } }],
  ['the request chooses the policy', { data: { reservation_policy: { default: 'gold' } } }],
  ['may decide the compute resource', { data: { 'Vrm.DataCenter.Policy': 'Exact' } }],
  ['a component profile', { blueprint: only(machine({ memory: 99_999 }, { componentProfiles: [{ id: 'size' }] })) }],
  ['its custom form chooses the policy', { data: withPolicy('gold'), form: formOf('Tier', ['vm~reservation_policy']) }],
  ['an external IPAM', { data: onProfiles('ipam'), reservations: { a: on('ipam') } }],
  ['the storage policy fast', { data: { disks: [{ capacity: 999, storage_reservation_policy: 'fast' }] } }],
  ['has 999 GB free', { data: { storage: 999, action: { fixed: 'LinkedClone' } } }],
  ['has 3072 MB of memory free', { data: BIG, reservations: { a: { inUse: 1 } } }],
  ['the quota of a may be spent', { reservations: { a: { machineQuota: 5, inUse: 2, seen: running('On') } } }],
  ['the policy of a cannot be read', { data: withPolicy('gold'), reservations: { a: { policy: { id: 'hidden' } } } }],
  ['needs an NSX edge', { blueprint: NAT, reservations: { a: { nsx: { transportZone: 'tz-1' } } } }],
  ['is another blueprint', { blueprint: only({ type: 'CentOS' }) }],
  ['amazon has further rules', { blueprint: typed('Cloud.AmazonEC2'), reservations: { a: { type: 'amazon' } } }],
  ['is of the platform of vm', { blueprint: typed('Cloud.OpenStack') }],
  [
    'depends on the order',
    {
      blueprint: { components: { vm: machine(BIG), db: machine({ ...BIG, ...withPolicy('gold') }) } },
      reservations: { a: { policy: 'gold' }, b: {} },
    },
  ],
  [
    'too many ways',
    { data: { _cluster: 500 }, reservations: Object.fromEntries([...'abcdef'].map((name) => [name, {}])) },
  ],
])('unknown: %s', (cause, estate) => {
  expect(verdicts(estate)).toMatchObject([{ status: 'unknown', cause: expect.stringContaining(cause) }]);
});

test.each([
  ['an item without machines', { blueprint: only({ type: 'Software.Nginx' }) }],
  ['an inactive item', { item: { status: 'inactive' } }],
  ['an inactive service', { service: { status: 'inactive' } }],
  ['a draft entitlement', { entitlement: { status: 'draft' } }],
  ['an expired entitlement', { entitlement: { expires: '2029-12-30' } }],
])('left out: %s', (_, estate) => {
  expect(verdicts(estate)).toEqual([]);
});

test('reservations come by priority and then by the share of their quota, with an estimate of their room', () => {
  const busy = { machineQuota: 2, inUse: 1, seen: running('On') };
  const reservations = { a: { priority: 2 }, b: { priority: 1, ...busy }, c: { priority: 1 }, d: { enabled: false } };
  const machines = [{ component: 'vm', count: 1, reservations: ['c', 'b', 'a'], estimatedRoom: 4 + 1 + 4 }];
  expect(verdicts({ reservations })[0].machines).toEqual(machines);
});

test('the nearest miss comes first', () => {
  const reservations = {
    a: { type: 'kvm', policy: 'gold' },
    b: { enabled: false, policy: 'silver' },
    c: { policy: 'gold', memoryMB: 512 },
    d: { policy: 'gold', memoryMB: 1000 },
  };
  const [{ reasons }] = verdicts({ reservations, data: withPolicy('gold') });
  expect(reasons.map((reason) => reason[0])).toEqual(['d', 'c', 'b', 'a']);
  expect(reasons[2]).toBe('b: enable it; give it the policy gold (it has silver)');
});
