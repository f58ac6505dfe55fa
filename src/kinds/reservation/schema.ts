import {
  type Static,
  type TArray,
  type TBoolean,
  type TInteger,
  type TOptional,
  type TUnsafe,
  Type,
} from '@sinclair/typebox';
import type { JsonObject } from '../../core/json.js';
import { type Ref, refName, refText } from '../../core/ref.js';
import { ofType, type Reference, reference } from '../../core/references.js';
import { choice, fields, freeForm, keyedList, ref, setOf, textMap } from '../../core/schema.js';
import { sameComputeResource } from '../inventory.js';

const INT32_MAX = 2 ** 31 - 1;
export const DEFAULT_THRESHOLD = 80;

function amount(description: string): TOptional<TInteger> {
  return Type.Optional(Type.Integer({ minimum: 0, maximum: INT32_MAX, default: 0, description }));
}

function flag(initial: boolean, description: string): TOptional<TBoolean> {
  return Type.Optional(Type.Boolean({ default: initial, description }));
}

function threshold(what: string): TOptional<TInteger> {
  const description = `Per cent of the ${what} at which to alert.`;
  return Type.Optional(Type.Integer({ minimum: 0, maximum: 100, default: DEFAULT_THRESHOLD, description }));
}

function names(description: string): TOptional<TArray<TUnsafe<Ref>>> {
  return Type.Optional(setOf(ref(), description));
}

function inRegion({ computeResource }: JsonObject): Reference['only'] {
  const region = computeResource as Ref | undefined;
  if (!region) return undefined;
  return {
    what: `in ${refText(region)}`,
    fits(keyPair) {
      const other = keyPair.computeResource as Ref;
      // A bare name beside a bare id cannot be told apart offline, and so does not rule the key pair out.
      const comparable = typeof region === typeof other || (refName(region) && refName(other));
      return !comparable || sameComputeResource(region, other);
    },
  };
}

const storage = fields({
  path: ref('The datastore or storage profile.'),
  sizeGB: Type.Integer({ minimum: 0, maximum: INT32_MAX, description: 'How much of it is reserved.' }),
  priority: amount('Lower is used first.'),
  enabled: flag(true, 'Whether new disks may go there.'),
});

const network = fields({
  path: ref('The network or port group.'),
  profile: Type.Optional(reference('NetworkProfile', 'The NetworkProfile that hands out its addresses.')),
});

const routedGateway = fields({
  edge: ref('The NSX edge.'),
  profile: Type.Optional(reference('NetworkProfile', 'The external NetworkProfile of its uplink.')),
});

const vpc = fields({
  name: ref('The VPC.'),
  subnets: names('Its subnets.'),
  securityGroups: names('Its security groups.'),
  loadBalancers: names('Its load balancers.'),
});

const nsx = fields(
  {
    transportZone: Type.Optional(ref('The transport zone.')),
    securityGroups: names('Security groups for every machine.'),
    routedGateways: Type.Optional(keyedList('edge', routedGateway, 'Gateways for routed networks.')),
  },
  { description: 'vsphere: NSX settings.' },
);

const alerts = fields(
  {
    enabled: flag(false, 'Whether alerts are sent.'),
    recipients: Type.Optional(setOf(Type.String(), 'E-mail addresses.')),
    notifyManager: flag(true, 'Whether the business group manager gets them too.'),
    reminderDays: amount('Days between reminders.'),
    thresholds: Type.Optional(
      fields(
        {
          storage: threshold('storage'),
          memory: threshold('memory'),
          cpu: threshold('CPU'),
          machine: threshold('machine quota'),
        },
        { default: {}, description: 'Amazon has only `machine`.' },
      ),
    ),
  },
  { default: {}, description: 'Capacity alerts.' },
);

export const schema = fields(
  {
    type: Type.String({
      minLength: 1,
      examples: ['vsphere', 'amazon', 'vcloud-air', 'vcloud-director', 'hyperv', 'kvm', 'xen'],
      description:
        'vsphere, amazon, vcloud-air, vcloud-director, hyperv, kvm, xen, or any type id. Changing it replaces the reservation.',
    }),
    businessGroup: reference('BusinessGroup', 'Who may use it. Changing it replaces the reservation.'),
    computeResource: Type.Optional(
      ref('The cluster, host, virtual data center or region. Required for the seven named types.'),
    ),
    policy: Type.Optional(reference('ReservationPolicy', 'A compute ReservationPolicy.', () => ofType('compute'))),
    priority: amount("Among the business group's reservations, lower is used first."),
    enabled: flag(true, 'Whether new machines may go there.'),
    machineQuota: amount('The most machines; 0 is unlimited.'),
    memoryMB: amount('Reserved memory. Not for amazon.'),
    resourcePool: Type.Optional(ref('vsphere: the resource pool.')),
    storage: Type.Optional(keyedList('path', storage, 'Reserved storage. Not for amazon.')),
    networks: Type.Optional(keyedList('path', network, 'Networks for machines. Not for amazon.')),
    nsx: Type.Optional(nsx),
    keyPair: Type.Optional(reference('KeyPair', 'amazon: the KeyPair for every machine.', inRegion)),
    keyPairMode: Type.Optional(
      choice(['none', 'per-machine', 'per-business-group'], {
        default: 'none',
        description: 'amazon: in place of `keyPair`.',
      }),
    ),
    locations: names('amazon classic: availability zones.'),
    securityGroups: names('amazon classic: security groups.'),
    loadBalancers: names('amazon classic: load balancers.'),
    vpcs: Type.Optional(
      keyedList('name', vpc, 'amazon: in place of `locations`, `securityGroups` and `loadBalancers`.'),
    ),
    alerts: Type.Optional(alerts),
    properties: Type.Optional(textMap('Custom properties. An empty value is the same as none.')),
    extension: Type.Optional(
      freeForm("Any other field of the server's schema for this type, by field id.", { 'x-unordered': true }),
    ),
  },
  { description: "A business group's share of a compute resource." },
);

export type Spec = Static<typeof schema>;
export type Alerts = Static<typeof alerts>;
