import { type Static, type TOptional, type TString, Type } from '@sinclair/typebox';
import { ofType, reference } from '../../core/references.js';
import { choice, fields, keyedList } from '../../core/schema.js';

const OCTET = '(25[0-5]|2[0-4]\\d|1\\d\\d|[1-9]?\\d)';

function address(description: string): TString {
  return Type.String({ pattern: `^(${OCTET}\\.){3}${OCTET}$`, 'x-expected': 'an IPv4 address', description });
}

function text(description: string): TOptional<TString> {
  return Type.Optional(Type.String({ description }));
}

const range = fields({
  name: Type.String({ minLength: 1, description: 'Unique within the profile.' }),
  description: text('Free text.'),
  start: Type.Optional(address('The first address. Required, unless an external IPAM owns the range.')),
  end: Type.Optional(address('The last address.')),
  externalId: text("The range's id in the external IPAM."),
});

export const schema = fields(
  {
    type: choice(['external', 'nat', 'routed', 'private'], { description: 'Changing it replaces the profile.' }),
    description: text('Free text.'),
    externalProfile: Type.Optional(
      reference('NetworkProfile', 'nat, routed: the external profile that it connects to.', () => ofType('external')),
    ),
    natType: Type.Optional(
      choice(['one-to-one', 'one-to-many'], { description: 'nat. Default: one-to-many with `dhcp`, else one-to-one.' }),
    ),
    subnetMask: Type.Optional(address('Required, unless `ipam` is set.')),
    gateway: Type.Optional(address('All types but routed.')),
    baseIP: Type.Optional(address('routed: where the generated ranges start.')),
    rangeSubnetMask: Type.Optional(address('routed: the mask of each range.')),
    dns: Type.Optional(
      fields(
        {
          servers: Type.Optional(
            Type.Array(address('A server.'), { maxItems: 2, description: 'Primary, then secondary.' }),
          ),
          suffix: text('The DNS suffix.'),
          searchSuffix: text('The DNS search suffix.'),
        },
        { description: 'All types but private.' },
      ),
    ),
    wins: Type.Optional(
      Type.Array(address('A server.'), { maxItems: 2, description: 'Primary, then secondary. All types but private.' }),
    ),
    dhcp: Type.Optional(
      fields(
        {
          start: address('The first address.'),
          end: address('The last address.'),
          leaseSeconds: Type.Optional(Type.Integer({ minimum: 0, default: 0, description: '0 is unlimited.' })),
        },
        { description: 'One-to-many nat, and private.' },
      ),
    ),
    ranges: Type.Optional(keyedList('name', range, 'The static addresses that vRA hands out.')),
    ipam: Type.Optional(
      fields(
        {
          endpointId: Type.String({ minLength: 1, description: "The IPAM endpoint's id." }),
          addressSpace: text("The address space's id in that IPAM."),
        },
        { description: 'An external IPAM that owns the ranges.' },
      ),
    ),
    hidden: Type.Optional(Type.Boolean({ default: false, description: 'Hides the profile in the console.' })),
  },
  { description: 'Addressing for a network. Shared by all tenants.' },
);

export type Spec = Static<typeof schema>;
export type Range = Static<typeof range>;

/** The fields that only some types have. */
export const TYPES_WITH: Readonly<Partial<Record<keyof Spec, readonly Spec['type'][]>>> = {
  externalProfile: ['nat', 'routed'],
  natType: ['nat'],
  gateway: ['external', 'nat', 'private'],
  baseIP: ['routed'],
  rangeSubnetMask: ['routed'],
  dns: ['external', 'nat', 'routed'],
  wins: ['external', 'nat', 'routed'],
  dhcp: ['nat', 'private'],
};

export function belongsTo(type: Spec['type'], field: string): boolean {
  return TYPES_WITH[field as keyof Spec]?.includes(type) ?? true;
}

export function withNatType(spec: Spec): Spec {
  return spec.type === 'nat' ? { ...spec, natType: spec.natType ?? (spec.dhcp ? 'one-to-many' : 'one-to-one') } : spec;
}
