import { stableId } from '../stamps.js';
import { Table } from '../table.js';

export const TYPE_IDS = {
  vSphere: 'Infrastructure.Reservation.Virtual.vSphere',
  hyperV: 'Infrastructure.Reservation.Virtual.HyperV',
  kvm: 'Infrastructure.Reservation.Virtual.KVM',
  xen: 'Infrastructure.Reservation.Virtual.Xen',
  amazon: 'Infrastructure.Reservation.Cloud.Amazon',
  vCloudAir: 'Infrastructure.Reservation.Cloud.vCloudAir',
  vCloud: 'Infrastructure.Reservation.Cloud.vCloud',
  example: 'Infrastructure.Reservation.Cloud.Example',
} as const;

export const MEMORY_MB = 262_144;
export const DATASTORE_GB = 2048;

/** Something that a reservation can refer to. */
export interface Entity {
  readonly id: string;
  readonly label: string;
  /** What can be chosen within it, by the id of the field that refers to it. */
  readonly offers?: Offers;
}

type Offers = Readonly<Record<string, readonly Entity[]>>;

export interface ComputeResource extends Entity {
  readonly typeId: string;
}

/** What data collection would have found on the endpoints. */
export function createInventory(clusters: number, asGuide: boolean): Table<ComputeResource> {
  const table = new Table<ComputeResource>('compute resource');
  const counters = new Map<string, number>();
  // Small integers, counted per class, so an id alone does not say what it refers to.
  const numbered = (kind: string, ...labels: string[]): Entity[] =>
    labels.map((label) => {
      counters.set(kind, (counters.get(kind) ?? 0) + 1);
      return { id: String(counters.get(kind)), label };
    });
  const add = (typeId: string, name: string, offers: Offers, endpoint?: string): void => {
    const label = endpoint && !asGuide ? `${name} (${endpoint})` : name;
    table.put({ id: stableId('compute', name), label, typeId, offers });
  };

  for (let index = 0; index < clusters; index++) {
    const name = `Cluster-${'AB'[index] ?? index + 1}`;
    const offers = {
      ...hostOffers(name),
      // Two switches can each have a port group of one name.
      ...(index === 2 && { networkPath: [...(hostOffers(name).networkPath ?? []), ...namesakes(name, 'Shared')] }),
      resourcePool: named(name, 'Web', 'Batch'),
      vCNSTransportZone: numbered('zone', 'tz-1', 'tz-2'),
      vCNSSecurityGroups: numbered('nsx group', 'sg-web', 'sg-db'),
      vCNSEdge: numbered('edge', 'edge-1', 'edge-2'),
    };
    add(TYPE_IDS.vSphere, name, offers, 'vcenter');
  }

  for (const region of ['us-east-1', 'us-west-2']) {
    const offers = {
      locations: numbered('location', `${region}a`, `${region}b`),
      securityGroups: numbered('group', 'default', 'web'),
      loadBalancers: numbered('balancer', 'lb-web', 'lb-api'),
      VPCName: numbered('vpc', 'vpc-main', 'vpc-edge').map((vpc) => ({
        ...vpc,
        offers: {
          VPCSubnets: numbered('subnet', 'subnet-a', 'subnet-b'),
          VPCSecurityGroups: numbered('group', 'vpc-default', 'vpc-web'),
          VPCLoadBalancers: numbered('balancer', 'vpc-lb'),
        },
      })),
    };
    add(TYPE_IDS.amazon, `aws-${region}`, offers, 'amazon');
  }

  for (const [typeId, name] of [
    [TYPE_IDS.vCloudAir, 'vca-vdc-1'],
    [TYPE_IDS.vCloud, 'vcd-vdc-1'],
    [TYPE_IDS.hyperV, 'hyperv-host-1'],
    [TYPE_IDS.kvm, 'kvm-cluster-1'],
    [TYPE_IDS.xen, 'xen-pool-1'],
  ] as const) {
    add(typeId, name, hostOffers(name));
  }

  const example = 'example-cloud-1';
  add(TYPE_IDS.example, example, {
    zone: named(example, 'zone-a', 'zone-b'),
    flavors: named(example, 'small', 'large'),
    poolPath: named(example, 'pool-1', 'pool-2'),
  });
  return table;
}

function hostOffers(host: string): Offers {
  return {
    storagePath: named(host, 'datastore-1', 'datastore-2', 'datastore-3'),
    networkPath: named(host, 'VM Network', 'DMZ', 'Backup'),
  };
}

function named(host: string, ...labels: string[]): Entity[] {
  return labels.map((label) => ({ id: stableId(host, label), label }));
}

function namesakes(host: string, label: string): Entity[] {
  return ['first', 'second'].map((which) => ({ id: stableId(host, label, which), label }));
}
