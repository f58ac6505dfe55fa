import fc from 'fast-check';
import { consoleEdit, names, oneOf, properties, some, textEntry, withSome } from '../support/fixture-parts.js';
import { entry, PATHS } from '../support/raw.js';
import { manifest, vsphere } from '../support/rig.js';
import { cases } from './reservation/cases.js';

const path = PATHS.Reservation;
const AMAZON = { type: 'amazon', businessGroup: 'Finance', computeResource: 'aws-us-east-1' };
const CLASSIC = { ...AMAZON, locations: ['us-east-1a'], securityGroups: ['default'] };

function anySpec(namesOf) {
  const common = {
    businessGroup: oneOf(...namesOf('BusinessGroup')),
    policy: oneOf(...namesOf('ReservationPolicy')),
    priority: fc.nat(9),
    enabled: fc.boolean(),
    machineQuota: fc.nat(50),
    properties,
    alerts: some({
      enabled: fc.boolean(),
      recipients: oneOf(['ops@example.com']),
      thresholds: some({ machine: fc.nat(100) }),
    }),
  };
  const onPremises = {
    ...common,
    storage: fc.subarray(
      [1, 2, 3].map((n) => ({ path: `datastore-${n}`, sizeGB: n * 10, priority: n - 1, enabled: n !== 2 })),
      { minLength: 1 },
    ),
    networks: oneOf([{ path: 'DMZ', profile: namesOf('NetworkProfile')[0] }, { path: 'Backup' }]),
  };
  const nsx = some({ transportZone: oneOf('tz-1'), securityGroups: fc.subarray(['sg-web', 'sg-db']) });
  const others = {
    'vcloud-air': 'vca-vdc-1',
    'vcloud-director': 'vcd-vdc-1',
    hyperv: 'hyperv-host-1',
    kvm: 'kvm-cluster-1',
    xen: 'xen-pool-1',
  };
  return fc.oneof(
    withSome(vsphere(), { ...onPremises, resourcePool: oneOf('Web'), nsx }),
    oneOf(...Object.entries(others)).chain(([type, computeResource]) =>
      withSome(vsphere({ type, computeResource }), onPremises),
    ),
    withSome(CLASSIC, { ...common, keyPair: oneOf(...namesOf('KeyPair')) }),
    withSome(
      { ...AMAZON, vpcs: [{ name: 'vpc-main', subnets: ['subnet-a'], securityGroups: ['vpc-web'] }] },
      { ...common, keyPairMode: oneOf('per-machine') },
    ),
  );
}

const hasStorage = (spec) => spec.storage !== undefined;
const storageOf = (live) => entry(live, 'reservationStorages').items[0];

export default {
  kind: 'Reservation',
  path,
  contract: cases,

  unmanaged: [
    manifest(
      'Reservation',
      'their-web',
      vsphere({ businessGroup: 'their-group', computeResource: 'Cluster-B', policy: 'their-policy' }),
    ),
  ],
  chaos({ maybe, next, pick, namesOf }) {
    const [policy] = namesOf('ReservationPolicy');
    const reservation = (name, spec) => manifest('Reservation', name, vsphere({ policy, priority: next(), ...spec }));
    return [
      reservation('own-web', { networks: [{ path: 'DMZ', profile: 'own-net' }] }),
      maybe(reservation('own-moving', { businessGroup: pick('Finance', ...namesOf('BusinessGroup')) })),
      maybe(manifest('Reservation', 'own-aws', { ...CLASSIC, keyPair: namesOf('KeyPair')[0] })),
    ];
  },

  adopt: ({ draw, namesOf }) => [
    ...draw(names(5)).map((name) => manifest('Reservation', name, draw(anySpec(namesOf)))),
    manifest('Reservation', 'room-for-machines', vsphere()),
  ],
  consoleEdits: [
    consoleEdit(path, 'priority', (live) => Object.assign(live, { priority: 77 })),
    consoleEdit(
      path,
      'enabled',
      (live) => Object.assign(live, { enabled: !live.enabled }),
      (spec) => spec.type !== 'amazon',
    ),
    consoleEdit(path, 'alerts.reminderDays', (live) => Object.assign(live.alertPolicy, { frequencyReminder: 3 })),
    consoleEdit(path, 'properties', (live) => live.extensionData.entries.push(textEntry('Added', '0042'))),
    consoleEdit(
      path,
      'storage[',
      (live) =>
        Object.assign(entry(storageOf(live), 'storageReservedSizeGB', 'reservationStorageReservedSizeGB'), {
          value: 123,
        }),
      hasStorage,
    ),
  ],
};
