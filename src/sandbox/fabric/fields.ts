// The fields of each reservation type, under the keys of the later releases.
import { ALWAYS, and, equals, isDefined, not, or } from './clauses.js';
import type { Field, Scope } from './field.js';
import { DATASTORE_GB, MEMORY_MB } from './inventory.js';
import { type Row, refIn } from './values.js';

const ON_COMPUTE = ['computeResource'];

function ref(key: string, label: string, classId: string, rest: Partial<Field> = {}): Field {
  return { key, label, type: 'ref', classId, ...rest };
}

function table(key: string, label: string, classId: string, rest: Partial<Field>): Field {
  return { key, label, type: 'complex', classId, many: true, dependsOn: ON_COMPUTE, ...rest };
}

function integer(key: string, label: string, rest: Partial<Field> = {}): Field {
  return { key, label, type: 'integer', ...rest };
}

function computed(key: string, label: string, value: Field['computed'], type: Field['type'] = 'integer'): Field {
  return { key, label, type, computed: value };
}

const datastore = (row: Row): string | undefined => refIn(row, 'storagePath')?.id;
const totals = (scope: Scope): Scope['appliance']['usage'] => scope.appliance.usage;

const computeResource = ref('computeResource', 'Compute Resource', 'ComputeResource', {
  typeFilter: 'ReservationTypeId',
  mandatory: ALWAYS,
  dependsOn: [],
});
const machineQuota = integer('machineQuota', 'Machine Quota', { fallback: 0 });

const MEMORY_FIELDS = [
  computed('computeResourceMemoryTotalSizeMB', 'Physical Memory (MB)', () => MEMORY_MB),
  integer('memoryReservedSizeMb', 'Memory Reservation (MB)', { fallback: 0 }),
];
const LATER_MEMORY_FIELDS = [
  computed('computeResourceMemoryReservedTotalSizeMB', 'Reserved (MB)', (scope) =>
    totals(scope).reserved.of(scope.compute?.id),
  ),
  computed('computeResourceMemoryAllocatedTotalSizeMB', 'Allocated (MB)', (scope) =>
    totals(scope).allocated.of(scope.compute?.id),
  ),
];

const STORAGE_FIELDS = [
  ref('storagePath', 'Storage Path', 'Storage', { mandatory: ALWAYS }),
  integer('storageReservationPriority', 'Priority', { mandatory: ALWAYS }),
  computed('computeResourceStorageTotalSizeGB', 'Total (GB)', () => DATASTORE_GB),
  integer('storageReservedSizeGB', 'This reservation reserved (GB)', { fallback: 0 }),
  { key: 'storageEnabled', label: 'Enabled', type: 'boolean', mandatory: ALWAYS } as const,
  computed('computeResourceStorageFreeSizeGB', 'Free (GB)', (scope, row) =>
    Math.max(0, DATASTORE_GB - totals(scope).allocated.of(datastore(row))),
  ),
];
const LATER_STORAGE_FIELDS = [
  computed('computeResourceStorageReservedSizeGB', 'Reserved (GB)', (scope, row) =>
    totals(scope).reserved.of(datastore(row)),
  ),
  computed('storageAllocatedSizeGB', 'This reservation allocated (GB)', (scope, row) =>
    totals(scope).allocated.of(`${scope.reservationId}/${datastore(row)}`),
  ),
  computed('isStorageCluster', 'Storage cluster', () => false, 'boolean'),
  computed('isSDRSEnabled', 'SDRS enabled', () => false, 'boolean'),
  computed('diskCost', 'Disk cost', () => 0),
  computed('permissible_value_selected', 'Selected', (scope) => (scope.reservationId ? true : undefined), 'boolean'),
];

/** Memory, storage and networks, in the order in which a later server returns them. */
export function hostFields(asGuide: boolean): Field[] {
  const readClassId = asGuide ? undefined : null;
  return [
    table('reservationMemory', 'Memory', 'Infrastructure.Reservation.Memory', {
      many: false,
      readClassId,
      fields: asGuide ? MEMORY_FIELDS : [...MEMORY_FIELDS, ...LATER_MEMORY_FIELDS],
    }),
    table('reservationStorages', 'Storage', 'Infrastructure.Reservation.Storage', {
      mandatory: ALWAYS,
      readClassId,
      selector: 'storagePath',
      fields: asGuide ? STORAGE_FIELDS : [...STORAGE_FIELDS, ...LATER_STORAGE_FIELDS],
    }),
    machineQuota,
    computeResource,
    table('reservationNetworks', 'Network', 'Infrastructure.Reservation.Network', {
      mandatory: ALWAYS,
      selector: 'networkPath',
      fields: [
        ref('networkPath', 'Network Path', 'Network', { mandatory: ALWAYS }),
        ref('networkProfile', 'Network Profile', 'NetworkProfile', { dependsOn: [] }),
      ],
    }),
  ];
}

export function vSphereFields(asGuide: boolean): Field[] {
  return [
    ...hostFields(asGuide),
    ref('resourcePool', 'Resource Pool', 'ResourcePools', { dependsOn: ON_COMPUTE, readClassId: 'ResourcePool' }),
    ref('vCNSTransportZone', 'Transport Zone', 'NetworkScope', { dependsOn: ON_COMPUTE }),
    ref('vCNSSecurityGroups', 'Security Groups', 'VCNSSecurityGroup', { dependsOn: ON_COMPUTE, many: true }),
    table('vCNSRoutedGateways', 'Routed Gateways', 'Infrastructure.Reservation.Virtual.vSphere.VCNSRoutedGateway', {
      selector: 'vCNSEdge',
      fields: [
        ref('vCNSEdge', 'Edge', 'Edge', { mandatory: ALWAYS }),
        ref('vCNSNetworkProfile', 'Network Profile', 'NetworkProfile', { dependsOn: [] }),
      ],
    }),
  ];
}

/** The guide's vCloud schema offers no permissible values for memory. */
export function vCloudFields(asGuide: boolean): Field[] {
  const fields = hostFields(asGuide).map((field) =>
    field.key === 'reservationMemory' ? { ...field, dependsOn: undefined } : field,
  );
  return [...fields, computed('allocationModel', 'Allocation Model', () => 0)];
}

const classic = not(isDefined('VPC'));
const inVpc = or(not(isDefined('locations')), not(isDefined('securityGroups')));
const withKeyPair = and(isDefined('keyPairs'), equals('keyPairs', 'Specific Key Pair'));
const classicList = { many: true, dependsOn: ON_COMPUTE, visible: classic };

export const AMAZON_FIELDS: readonly Field[] = [
  ref('securityGroups', 'Security groups', 'AmazonSecurityGroup', { ...classicList, mandatory: classic }),
  ref('locations', 'Locations', 'AvailabilityZone', { ...classicList, mandatory: classic }),
  ref('loadBalancers', 'Load balancers', 'ElasticLoadBalancer', {
    ...classicList,
    dependsOn: ['locations', ...ON_COMPUTE],
  }),
  ref('specificKeyPairs', 'Specific key pair', 'KeyPair', {
    dependsOn: [...ON_COMPUTE, 'keyPairs'],
    visible: withKeyPair,
    mandatory: withKeyPair,
  }),
  computeResource,
  table('VPC', 'VPC', 'Infrastructure.Reservation.Cloud.Amazon.VPC', {
    visible: inVpc,
    mandatory: inVpc,
    selector: 'VPCName',
    fields: [
      ref('VPCSubnets', 'Subnets', 'Subnet', { many: true, dependsOn: [], mandatory: ALWAYS }),
      ref('VPCSecurityGroups', 'Security groups', 'AmazonSecurityGroup', {
        many: true,
        dependsOn: [],
        mandatory: ALWAYS,
      }),
      ref('VPCName', 'VPC Name', 'VirtualPrivateCloud', { fixed: true }),
      ref('VPCLoadBalancers', 'Load balancers', 'ElasticLoadBalancer', { many: true, dependsOn: ['VPCSubnets'] }),
    ],
  }),
  machineQuota,
  {
    key: 'keyPairs',
    label: 'Key pair',
    type: 'string',
    mandatory: ALWAYS,
    choices: ['Not Specified', 'Per Provisioning Group', 'Per Machine', 'Specific Key Pair'],
  },
];

/** A type that no client knows, with one field of every shape. */
export const EXAMPLE_FIELDS: readonly Field[] = [
  computeResource,
  machineQuota,
  ref('zone', 'Zone', 'ExampleZone', { dependsOn: ON_COMPUTE }),
  { key: 'tier', label: 'Tier', type: 'string', choices: ['basic', 'premium'] },
  { key: 'burst', label: 'Burst', type: 'boolean' },
  integer('maxVolumes', 'Maximum volumes'),
  ref('flavors', 'Flavors', 'ExampleFlavor', { many: true, dependsOn: ON_COMPUTE }),
  table('pools', 'Pools', 'Infrastructure.Reservation.Cloud.Example.Pool', {
    selector: 'poolPath',
    fields: [
      ref('poolPath', 'Pool', 'ExamplePool', { mandatory: ALWAYS }),
      integer('poolWeight', 'Weight'),
      computed('poolCapacity', 'Capacity', () => 500),
    ],
  }),
  computed('region', 'Region', () => 7),
];
