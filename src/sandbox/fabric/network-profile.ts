import { randomUUID } from 'node:crypto';
import type { Appliance } from '../appliance.js';
import { invalid } from '../http/errors.js';
import {
  booleanOf,
  type Fields,
  fieldsOf,
  integerOf,
  isFields,
  listOf,
  optional,
  required,
  textOf,
} from '../http/input.js';
import { now } from '../stamps.js';
import { defineTable } from '../table.js';
import { holds, ipNumber } from './ipv4.js';

export interface NetworkProfile {
  readonly id: string;
  readonly name: string;
  readonly profileType: string;
  readonly createdDate: string;
  readonly lastModifiedDate: string;
  /** The other fields that this type has in this release, as they are sent. */
  readonly settings: Fields;
  readonly ranges: readonly Range[];
}

export const profilesOf = defineTable<NetworkProfile>('network profile');

export interface Range {
  readonly id: string;
  readonly name: string;
  readonly description: string | null;
  readonly beginIPv4Address: string | null;
  readonly endIPv4Address: string | null;
  readonly externalId: string | null;
  readonly createdDate: string;
  readonly first: number;
  readonly size: number;
  /** Machine names by address. */
  readonly allocations: Map<string, string>;
}

/** `@type` by `profileType`. */
export const PROFILE_CLASSES: ReadonlyMap<string, string> = new Map([
  ['EXTERNAL', 'ExternalNetworkProfile'],
  ['NAT', 'NATNetworkProfile'],
  ['ROUTED', 'RoutedNetworkProfile'],
  ['PRIVATE', 'PrivateNetworkProfile'],
]);

const MAX_RANGE_SIZE = 65_536;
const NAME_SERVICES = [
  'primaryDnsAddress',
  'secondaryDnsAddress',
  'dnsSuffix',
  'dnsSearchSuffix',
  'primaryWinsAddress',
  'secondaryWinsAddress',
];

export function readProfile(appliance: Appliance, body: Fields, previous?: NetworkProfile): NetworkProfile {
  const { name, profileType } = required(body, 'name', 'profileType', '@type');
  if (PROFILE_CLASSES.get(profileType) !== body['@type']) {
    throw invalid(`The profile type ${profileType} does not go with the @type ${body['@type']}.`);
  }
  if (previous && previous.profileType !== profileType) throw invalid('The type of a network profile cannot change.');

  const settings = {
    description: textOf(body.description),
    isHidden: booleanOf(body.isHidden) ?? false,
    ...(body.IPAMEndpointId ? optional(body, 'subnetMask') : required(body, 'subnetMask')),
    ...(profileType === 'ROUTED' ? required(body, 'baseIP') : optional(body, 'gatewayAddress')),
    ...(profileType === 'PRIVATE' ? {} : optional(body, ...NAME_SERVICES)),
    ...(appliance.asGuide ? flatSettings(profileType, body) : laterSettings(appliance, profileType, body)),
  };
  for (const [key, value] of Object.entries(settings)) {
    if (/(Address|Mask|IP)$/.test(key) && value) ipNumber(String(value));
  }
  const ranges = listOf(body.definedRanges).map((range) => readRange(fieldsOf(range), previous));
  checkNoOverlap(ranges);
  const time = now();
  const createdDate = previous?.createdDate ?? time;
  return { id: previous?.id ?? randomUUID(), name, profileType, createdDate, lastModifiedDate: time, settings, ranges };
}

function flatSettings(profileType: string, body: Fields): Fields {
  if (profileType !== 'NAT' && profileType !== 'PRIVATE') return {};
  const leaseTimeInSeconds = integerOf(body.leaseTimeInSeconds) ?? 0;
  return { ...optional(body, 'dhcpStartIPAddress', 'dhcpEndIPAddress'), leaseTimeInSeconds };
}

function laterSettings(appliance: Appliance, profileType: string, body: Fields): Fields {
  const ipam = optional(body, 'IPAMEndpointId', 'IPAMEndpointName', 'addressSpaceExternalId');
  if (profileType === 'EXTERNAL') return ipam;
  // No later private profile has been seen, so either way of writing DHCP is taken.
  if (profileType === 'PRIVATE') {
    const flat = body.dhcpStartIPAddress ? { ...body, dhcpLeaseTimeInSeconds: body.leaseTimeInSeconds } : null;
    return { ...ipam, dhcpConfig: readDhcp(body.dhcpConfig ?? flat) };
  }

  const own = required(body, 'externalNetworkProfileId', profileType === 'NAT' ? 'natType' : 'rangeSubnetMask');
  const external = profilesOf(appliance).find(own.externalNetworkProfileId);
  if (external?.profileType !== 'EXTERNAL') {
    throw invalid(`There is no external network profile with the id ${own.externalNetworkProfileId}.`);
  }
  const linked = { ...ipam, ...own, externalNetworkProfileName: external.name };
  if (profileType === 'ROUTED') return { ...linked, ...optional(body, 'addressGroupId', 'dlrEdgeId') };
  if (own.natType !== 'ONETOONE' && own.natType !== 'ONETOMANY') throw invalid(`There is no NAT type ${own.natType}.`);
  return { ...linked, dhcpConfig: own.natType === 'ONETOMANY' ? readDhcp(body.dhcpConfig) : null };
}

function readDhcp(config: unknown): Fields | null {
  if (!isFields(config)) return null;
  const dhcpLeaseTimeInSeconds = integerOf(config.dhcpLeaseTimeInSeconds) ?? 0;
  return { ...optional(config, 'dhcpStartIPAddress', 'dhcpEndIPAddress'), dhcpLeaseTimeInSeconds };
}

function readRange(body: Fields, profile: NetworkProfile | undefined): Range {
  const { name } = body.externalId
    ? required(body, 'name')
    : required(body, 'name', 'beginIPv4Address', 'endIPv4Address');
  const details = optional(body, 'description', 'beginIPv4Address', 'endIPv4Address', 'externalId');
  const { beginIPv4Address: begin, endIPv4Address: end } = details;
  const first = begin ? ipNumber(begin) : 0;
  const size = begin && end ? ipNumber(end) - first + 1 : 0;
  if (begin && (size < 1 || size > MAX_RANGE_SIZE)) {
    throw invalid(`The range ${name} must hold between 1 and ${MAX_RANGE_SIZE} addresses.`);
  }

  // An allocation survives only if its range comes back with its id and with that address.
  const previous = profile?.ranges.find(({ id }) => id === body.id);
  const sent = new Set(listOf(body.definedAddresses).map((address) => fieldsOf(address).IPv4Address));
  const kept = [...(previous?.allocations ?? [])].filter(([ip]) => sent.has(ip) && holds({ first, size }, ip));
  const createdDate = previous?.createdDate ?? now();
  return { id: previous?.id ?? randomUUID(), name, ...details, createdDate, first, size, allocations: new Map(kept) };
}

function checkNoOverlap(ranges: readonly Range[]): void {
  const sorted = ranges.toSorted((a, b) => a.first - b.first);
  for (const [index, range] of sorted.entries()) {
    const next = sorted[index + 1];
    if (next && next.first < range.first + range.size)
      throw invalid(`The ranges ${range.name} and ${next.name} overlap.`);
  }
}
