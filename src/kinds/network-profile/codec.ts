import type { JsonObject } from '../../core/json.js';
import { refId, refName, refToId } from '../../core/ref.js';
import type { Live } from '../kind.js';
import { decodeRange, encodeRanges, isHeld, type WireRanges } from './ranges.js';
import { belongsTo, type Spec, withNatType } from './schema.js';

type Text = string | null;
type Dhcp = { dhcpStartIPAddress?: Text; dhcpEndIPAddress?: Text };

export type Wire = WireRanges &
  Dhcp & {
    '@type'?: string;
    profileType?: string;
    id: string;
    name: string;
    description?: Text;
    lastModifiedDate?: string;
    isHidden?: boolean;
    subnetMask?: Text;
    gatewayAddress?: Text;
    primaryDnsAddress?: Text;
    secondaryDnsAddress?: Text;
    dnsSuffix?: Text;
    dnsSearchSuffix?: Text;
    primaryWinsAddress?: Text;
    secondaryWinsAddress?: Text;
    externalNetworkProfileId?: Text;
    natType?: Text;
    dhcpConfig?: (Dhcp & { dhcpLeaseTimeInSeconds?: number | null }) | null;
    leaseTimeInSeconds?: number | null;
    baseIP?: Text;
    rangeSubnetMask?: Text;
    IPAMEndpointId?: Text;
    addressSpaceExternalId?: Text;
    addressGroupId?: Text;
    dlrEdgeId?: Text;
  };

export const PROFILES = '/iaas-proxy-provider/api/network/profiles';

const CLASS_NAMES = { external: 'External', nat: 'NAT', routed: 'Routed', private: 'Private' } as const;
const TYPES = Object.keys(CLASS_NAMES) as Spec['type'][];

/** The fields that the guide's flat profiles have no place for. */
export const NOT_IN_FLAT_SHAPE = ['externalProfile', 'natType', 'rangeSubnetMask'] as const;

/** The guide's shape, with DHCP fields at the top level, rather than that of 7.1 and later. */
export function isFlat(raw: Wire): boolean {
  return !['dhcpConfig', 'natType', 'externalNetworkProfileId', 'rangeSubnetMask'].some((field) => field in raw);
}

/** A flat profile has no `natType`. With DHCP it must be one-to-many; without DHCP its type cannot be told. */
export function hidesNatType({ spec, raw }: Live<Spec, Wire>): boolean {
  return spec.type === 'nat' && !raw.natType && !spec.dhcp;
}

export function decode(raw: Wire): Live<Spec, Wire> {
  const word = (raw.profileType ?? raw['@type']?.replace('NetworkProfile', ''))?.toLowerCase();
  const type = TYPES.find((each) => each === word);
  const dhcp = raw.dhcpConfig ?? { ...raw, dhcpLeaseTimeInSeconds: raw.leaseTimeInSeconds };
  const text = (value: Text | undefined): string | undefined => value || undefined;
  const all: Spec = {
    type: type ?? 'external',
    description: text(raw.description),
    externalProfile: refToId(raw.externalNetworkProfileId),
    natType: raw.natType ? (raw.natType === 'ONETOMANY' ? 'one-to-many' : 'one-to-one') : undefined,
    subnetMask: text(raw.subnetMask),
    gateway: text(raw.gatewayAddress),
    baseIP: text(raw.baseIP),
    rangeSubnetMask: text(raw.rangeSubnetMask),
    dns: {
      servers: [raw.primaryDnsAddress, raw.secondaryDnsAddress].flatMap((server) => server || []),
      suffix: text(raw.dnsSuffix),
      searchSuffix: text(raw.dnsSearchSuffix),
    },
    wins: [raw.primaryWinsAddress, raw.secondaryWinsAddress].flatMap((server) => server || []),
    dhcp: dhcp.dhcpStartIPAddress
      ? {
          start: dhcp.dhcpStartIPAddress,
          end: dhcp.dhcpEndIPAddress ?? '',
          leaseSeconds: Number(dhcp.dhcpLeaseTimeInSeconds ?? 0),
        }
      : undefined,
    ranges: raw.definedRanges?.map(decodeRange),
    ipam: raw.IPAMEndpointId
      ? { endpointId: raw.IPAMEndpointId, addressSpace: text(raw.addressSpaceExternalId) }
      : undefined,
    hidden: raw.isHidden ?? undefined,
  };
  const spec = Object.fromEntries(Object.entries(all).filter(([field]) => belongsTo(all.type, field))) as Spec;
  return {
    id: raw.id,
    name: raw.name,
    spec: withNatType(spec),
    raw,
    modifiedAt: raw.lastModifiedDate,
    inexpressible: type ? undefined : `its type ${word} is not one of ${TYPES.join(', ')}`,
  };
}

/** A /16 range has 65,000 address rows. Only a write needs the free ones. */
export function withoutFreeAddresses(raw: Wire): Wire {
  return {
    ...raw,
    definedAddresses: raw.definedAddresses?.filter(isHeld),
    definedRanges: raw.definedRanges?.map((range) => ({
      ...range,
      definedAddresses: range.definedAddresses?.filter(isHeld),
    })),
  };
}

export function discriminators({ type }: Spec): JsonObject {
  return { '@type': `${CLASS_NAMES[type]}NetworkProfile`, profileType: type.toUpperCase() };
}

/** The wire fields of each spec field that the profile's type has. */
export function wireFields(spec: Spec, flat: boolean, live: WireRanges = {}): Record<string, JsonObject> {
  const { dns, wins, dhcp, externalProfile, ipam } = spec;
  const bounds = { dhcpStartIPAddress: dhcp?.start ?? null, dhcpEndIPAddress: dhcp?.end ?? null };
  const all: Record<string, JsonObject> = {
    description: { description: spec.description ?? '' },
    hidden: { isHidden: spec.hidden ?? false },
    ranges: { definedRanges: encodeRanges(live.definedRanges ?? [], spec.ranges ?? []) },
    subnetMask: { subnetMask: spec.subnetMask ?? '' },
    gateway: { gatewayAddress: spec.gateway ?? '' },
    'dns.servers': { primaryDnsAddress: dns?.servers?.[0] ?? '', secondaryDnsAddress: dns?.servers?.[1] ?? '' },
    'dns.suffix': { dnsSuffix: dns?.suffix ?? '' },
    'dns.searchSuffix': { dnsSearchSuffix: dns?.searchSuffix ?? '' },
    wins: { primaryWinsAddress: wins?.[0] ?? '', secondaryWinsAddress: wins?.[1] ?? '' },
    baseIP: { baseIP: spec.baseIP ?? '' },
    // An undefined field is left out of the body, which is how the server is told that there is none.
    rangeSubnetMask: { rangeSubnetMask: spec.rangeSubnetMask },
    externalProfile: {
      externalNetworkProfileId: refId(externalProfile),
      externalNetworkProfileName: refName(externalProfile),
    },
    natType: flat ? {} : { natType: spec.natType === 'one-to-many' ? 'ONETOMANY' : 'ONETOONE' },
    dhcp: flat
      ? { ...bounds, leaseTimeInSeconds: dhcp?.leaseSeconds ?? 0 }
      : { dhcpConfig: dhcp && { ...bounds, dhcpLeaseTimeInSeconds: dhcp.leaseSeconds ?? 0 } },
    'ipam.endpointId': { IPAMEndpointId: ipam?.endpointId, IPAMEndpointName: undefined },
    'ipam.addressSpace': { addressSpaceExternalId: ipam?.addressSpace },
  };
  return Object.fromEntries(Object.entries(all).filter(([field]) => belongsTo(spec.type, field.split('.')[0] ?? '')));
}
