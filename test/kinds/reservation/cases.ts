import { expect } from 'vitest';
import { entry, PATHS } from '../../support/raw.js';
import { externalProfile, manifest, vsphere } from '../../support/rig.js';

const read = (rig, name) => rig.raw.named(PATHS.Reservation, name);

/** The literal whose key ends so, whichever release spelt it. */
const part = (holder, ending) =>
  (holder.extensionData ?? holder.values).entries.find(({ key }) => key.toLowerCase().endsWith(ending.toLowerCase()))
    ?.value;
const labels = (literal) => (literal?.items ?? []).map(({ label }) => label).sort();
const rows = (live, key, ...endings) =>
  (part(live, key)?.items ?? []).map((item) =>
    endings.map((ending) => part(item, ending)?.label ?? part(item, ending)?.value),
  );
const storageOf = (live) =>
  rows(live, 'reservationStorages', 'storagePath', 'ReservationPriority', 'storageEnabled').map((row, index) => {
    const item = entry(live, 'reservationStorages').items[index];
    return [...row, entry(item, 'storageReservedSizeGB', 'reservationStorageReservedSizeGB').value];
  });
const stage = (title, set, actual, expected, more = {}) => ({
  title,
  set,
  check: async (live, rig) =>
    expect(actual(live), title).toEqual(typeof expected === 'function' ? await expected(rig) : expected),
  ...more,
});
const levels = (live) =>
  Object.fromEntries(live.alertPolicy.alerts.map((each) => [each.referenceResourceId, each.alertPercentLevel]));
const alertsOf = (live) => {
  const { enabled, recipients, emailBgMgr, frequencyReminder } = live.alertPolicy;
  return [enabled, recipients, emailBgMgr, frequencyReminder, levels(live).machine];
};

const beside = [
  manifest('ReservationPolicy', 'gold'),
  manifest('ReservationPolicy', 'gold', { type: 'storage' }),
  manifest('NetworkProfile', 'web-net', externalProfile()),
  manifest('KeyPair', 'deploy', { computeResource: 'aws-us-east-1' }),
  manifest('KeyPair', 'deploy', { computeResource: 'aws-us-west-2' }),
];
const computePolicyId = async (rig) =>
  (await rig.raw.list(PATHS.ReservationPolicy)).find((each) => each.reservationPolicyTypeId.endsWith('ComputeResource'))
    .id;

const everyType = [
  stage('priority', { priority: 5 }, (live) => live.priority, 5),
  stage('enabled', { enabled: false }, (live) => live.enabled, false),
  stage(
    'unset priority and enabled',
    { priority: undefined, enabled: undefined },
    (live) => [live.priority, live.enabled],
    [0, true],
  ),
  stage('policy', { policy: 'gold' }, (live) => live.reservationPolicyId, computePolicyId),
  stage('unset policy', { policy: undefined }, (live) => live.reservationPolicyId, null),
  stage('quota', { machineQuota: 20 }, (live) => entry(live, 'machineQuota').value, 20),
  stage('unset quota', { machineQuota: undefined }, (live) => entry(live, 'machineQuota').value, 0),
  stage(
    'alerts',
    {
      alerts: {
        enabled: true,
        recipients: ['ops@example.com'],
        notifyManager: false,
        reminderDays: 7,
        thresholds: { machine: 65 },
      },
    },
    alertsOf,
    [true, ['ops@example.com'], false, 7, 65],
  ),
  stage('unset alerts', { alerts: undefined }, alertsOf, [false, [], true, 0, 80]),
  stage('properties', { properties: { CostCenter: '0123', 'Vm.Owner': 'web' } }, (live) => entry(live, 'CostCenter'), {
    type: 'string',
    value: '0123',
  }),
  stage(
    'change and unset properties',
    { properties: { CostCenter: '7' } },
    (live) => [entry(live, 'CostCenter').value, entry(live, 'Vm.Owner')],
    ['7', undefined],
  ),
];
const regroup = stage(
  'business group',
  { businessGroup: 'Finance' },
  (live) => live.subTenantId,
  async (rig) => (await rig.raw.named('/identity/api/tenants/acme/subtenants', 'Finance')).id,
  { action: 'replace' },
);

const capacity = [
  stage(
    'memory',
    { memoryMB: 8192 },
    (live) => part(entry(live, 'reservationMemory'), 'memoryReservedSizeMb').value,
    8192,
  ),
  stage('storage fields', { storage: [{ path: 'datastore-1', sizeGB: 250, priority: 2, enabled: false }] }, storageOf, [
    ['datastore-1', 2, false, 250],
  ]),
  stage(
    'add storage',
    {
      storage: [
        { path: 'datastore-3', sizeGB: 10 },
        { path: 'datastore-1', sizeGB: 250 },
      ],
    },
    storageOf,
    [
      ['datastore-1', 0, true, 250],
      ['datastore-3', 0, true, 10],
    ],
  ),
  stage('drop storage', { storage: [{ path: 'datastore-3', sizeGB: 10 }] }, storageOf, [['datastore-3', 0, true, 10]]),
  stage(
    'networks',
    { networks: [{ path: 'VM Network', profile: 'web-net' }, { path: 'DMZ' }] },
    (live) => rows(live, 'reservationNetworks', 'networkPath', 'networkProfile'),
    [
      ['VM Network', 'web-net'],
      ['DMZ', undefined],
    ],
  ),
  stage(
    'unset profile',
    { networks: [{ path: 'VM Network' }] },
    (live) => rows(live, 'reservationNetworks', 'networkPath', 'networkProfile'),
    [['VM Network', undefined]],
  ),
  stage('thresholds', { alerts: { thresholds: { storage: 10, memory: 20, cpu: 30 } } }, levels, {
    storage: 10,
    memory: 20,
    cpu: 30,
    machine: 80,
  }),
];

const nsxOf = (live) => [
  part(live, 'TransportZone')?.label,
  labels(part(live, 'VCNSSecurityGroups')),
  rows(live, 'RoutedGateways', 'Edge', 'NetworkProfile'),
];
const vsphereOnly = [
  stage('resource pool', { resourcePool: 'Web' }, (live) => entry(live, 'resourcePool').label, 'Web'),
  stage(
    'nsx',
    {
      nsx: {
        transportZone: 'tz-1',
        securityGroups: ['sg-web', 'sg-db'],
        routedGateways: [{ edge: 'edge-1', profile: 'web-net' }],
      },
    },
    nsxOf,
    ['tz-1', ['sg-db', 'sg-web'], [['edge-1', 'web-net']]],
  ),
  stage('change nsx', { nsx: { transportZone: 'tz-2', securityGroups: ['sg-db'] } }, nsxOf, ['tz-2', ['sg-db'], []]),
  // The datastore, network and pool keep their names but are other objects there, and the sandbox checks their ids.
  stage(
    'cluster',
    { computeResource: 'Cluster-B' },
    (live) => entry(live, 'computeResource').label.slice(0, 9),
    'Cluster-B',
  ),
  stage('unset nsx', { nsx: undefined }, nsxOf, [undefined, [], []]),
  stage('unset resource pool', { resourcePool: undefined }, (live) => entry(live, 'resourcePool'), undefined),
];

const onPremises = [
  ['vsphere', 'Cluster-A', 'Virtual.vSphere'],
  ['vcloud-air', 'vca-vdc-1', 'Cloud.vCloudAir'],
  ['vcloud-director', 'vcd-vdc-1', 'Cloud.vCloud'],
  ['hyperv', 'hyperv-host-1', 'Virtual.HyperV'],
  ['kvm', 'kvm-cluster-1', 'Virtual.KVM'],
  ['xen', 'xen-pool-1', 'Virtual.Xen'],
].map(([type, computeResource, typeId]) => ({
  beside,
  title: `a ${type} reservation`,
  spec: vsphere({ type, computeResource }),
  created(live) {
    expect(live).toMatchObject({
      reservationTypeId: `Infrastructure.Reservation.${typeId}`,
      tenantId: 'acme',
      enabled: true,
    });
    expect(entry(live, 'computeResource').label).toContain(computeResource);
    expect(storageOf(live)).toEqual([['datastore-1', 0, true, 100]]);
  },
  stages: [...everyType, ...capacity, ...(type === 'vsphere' ? vsphereOnly : []), regroup],
}));

const amazon = { type: 'amazon', businessGroup: 'Development', computeResource: 'aws-us-east-1' };
const keysOf = (live) => [entry(live, 'keyPairs').value, entry(live, 'specificKeyPairs')?.id];
const eastKeyId = async (rig) => {
  const region = entry(await read(rig, 'subject'), 'computeResource').id;
  return String((await rig.raw.list(PATHS.KeyPair)).find((each) => each.computeResourceId === region).id);
};
const keyPairs = [
  stage('key pair', { keyPair: 'deploy' }, keysOf, async (rig) => ['Specific Key Pair', await eastKeyId(rig)]),
  stage('per machine', { keyPair: undefined, keyPairMode: 'per-machine' }, keysOf, ['Per Machine', undefined]),
  stage('per group', { keyPairMode: 'per-business-group' }, keysOf, ['Per Provisioning Group', undefined]),
  stage('unset key pair mode', { keyPairMode: undefined }, keysOf, ['Not Specified', undefined]),
];
const classicOf = (live) => ['locations', 'securityGroups', 'loadBalancers'].map((key) => labels(entry(live, key)));
const vpcsOf = (live) =>
  (entry(live, 'VPC')?.items ?? []).map((vpc) => [
    entry(vpc, 'VPCName').label,
    ...['VPCSubnets', 'VPCSecurityGroups', 'VPCLoadBalancers'].map((key) => labels(entry(vpc, key))),
  ]);
const mainVpc = { name: 'vpc-main', subnets: ['subnet-a'], securityGroups: ['vpc-default'] };

const classic = {
  beside,
  title: 'an Amazon classic reservation',
  spec: { ...amazon, locations: ['us-east-1a'], securityGroups: ['default'] },
  created: (live) => expect(classicOf(live)).toEqual([['us-east-1a'], ['default'], []]),
  stages: [
    ...everyType,
    ...keyPairs,
    stage(
      'classic fields',
      { locations: ['us-east-1b', 'us-east-1a'], securityGroups: ['web'], loadBalancers: ['lb-web'] },
      classicOf,
      [['us-east-1a', 'us-east-1b'], ['web'], ['lb-web']],
    ),
    stage(
      'to a VPC',
      { locations: undefined, securityGroups: undefined, loadBalancers: undefined, vpcs: [mainVpc] },
      (live) => [classicOf(live), vpcsOf(live)],
      [[[], [], []], [['vpc-main', ['subnet-a'], ['vpc-default'], []]]],
    ),
  ],
};

const inVpc = {
  beside,
  title: 'an Amazon VPC reservation',
  spec: { ...amazon, vpcs: [mainVpc] },
  created: (live) => expect(vpcsOf(live)).toEqual([['vpc-main', ['subnet-a'], ['vpc-default'], []]]),
  stages: [
    ...keyPairs,
    stage(
      'VPC fields',
      {
        vpcs: [
          {
            name: 'vpc-main',
            subnets: ['subnet-a', 'subnet-b'],
            securityGroups: ['vpc-web'],
            loadBalancers: ['vpc-lb'],
          },
        ],
      },
      vpcsOf,
      [['vpc-main', ['subnet-a', 'subnet-b'], ['vpc-web'], ['vpc-lb']]],
    ),
    stage('another VPC', { vpcs: [{ ...mainVpc, name: 'vpc-edge' }] }, vpcsOf, [
      ['vpc-edge', ['subnet-a'], ['vpc-default'], []],
    ]),
    regroup,
  ],
};

const extensionOf = (live) => [
  entry(live, 'zone')?.label,
  ...['tier', 'burst', 'maxVolumes'].map((key) => entry(live, key)?.value),
  labels(entry(live, 'flavors')),
  rows(live, 'pools', 'poolPath', 'poolWeight'),
];

const unknownType = {
  beside,
  title: 'a reservation of a type that vraform has never seen',
  spec: {
    type: 'Infrastructure.Reservation.Cloud.Example',
    businessGroup: 'Development',
    computeResource: 'example-cloud-1',
    extension: { zone: 'zone-a', tier: 'basic' },
  },
  created: (live) => expect(extensionOf(live)).toEqual(['zone-a', 'basic', undefined, undefined, [], []]),
  stages: [
    stage(
      'every shape of field',
      {
        extension: {
          zone: 'zone-b',
          tier: 'premium',
          burst: 'yes',
          maxVolumes: '12',
          flavors: ['small', 'large'],
          pools: [{ poolPath: 'pool-2', poolWeight: 3 }],
        },
      },
      extensionOf,
      ['zone-b', 'premium', true, 12, ['large', 'small'], [['pool-2', 3]]],
    ),
    stage(
      'unset some and change others',
      {
        extension: {
          zone: 'zone-b',
          tier: 'premium',
          pools: [
            { poolPath: 'pool-2', poolWeight: 4 },
            { poolPath: 'pool-1', poolWeight: 1 },
          ],
        },
      },
      extensionOf,
      [
        'zone-b',
        'premium',
        undefined,
        undefined,
        [],
        [
          ['pool-2', 4],
          ['pool-1', 1],
        ],
      ],
    ),
    stage('policy', { policy: 'gold' }, (live) => live.reservationPolicyId, computePolicyId),
  ],
};

export const cases = [...onPremises, classic, inVpc, unknownType];
