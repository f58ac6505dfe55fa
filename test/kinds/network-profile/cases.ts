import { expect } from 'vitest';
import { PATHS } from '../../support/raw.js';
import { externalProfile, manifest } from '../../support/rig.js';

const read = (rig, name) => rig.raw.named(PATHS.NetworkProfile, name);
const stage = (title, set, expected, more = {}) => ({
  title,
  set,
  check: (live) => expect(live).toMatchObject(expected),
  ...more,
});
const unset = (field, ...wire) => ({
  title: `unset ${field}`,
  set: { [field]: undefined },
  check: (live) => expect(wire.map((key) => live[key]).filter(Boolean)).toEqual([]),
});
const ranges = (title, list) => ({
  title,
  set: { ranges: list },
  check(live) {
    const found = live.definedRanges.map((each) => ({
      name: each.name,
      start: each.beginIPv4Address,
      end: each.endIPv4Address,
      description: each.description || undefined,
    }));
    expect(found).toEqual(list ?? []);
  },
});

const common = [
  stage('description', { description: 'Web tier' }, { description: 'Web tier' }),
  unset('description', 'description'),
  stage('mask', { subnetMask: '255.255.0.0' }, { subnetMask: '255.255.0.0' }),
  stage('hidden', { hidden: true }, { isHidden: true }),
  unset('hidden', 'isHidden'),
  ranges('grow a range', [{ name: 'servers', start: '10.20.0.5', end: '10.20.0.40' }]),
  ranges('add a range', [
    { name: 'servers', start: '10.20.0.5', end: '10.20.0.40' },
    { name: 'spare', start: '10.20.0.50', end: '10.20.0.59', description: 'Later' },
  ]),
  ranges('rename one range and shrink another', [
    { name: 'hosts', start: '10.20.0.5', end: '10.20.0.40' },
    { name: 'spare', start: '10.20.0.50', end: '10.20.0.52' },
  ]),
  ranges('drop the ranges', undefined),
];
const gateway = [
  stage('gateway', { gateway: '10.20.0.254' }, { gatewayAddress: '10.20.0.254' }),
  unset('gateway', 'gatewayAddress'),
];
const nameServers = [
  stage(
    'dns',
    { dns: { servers: ['10.0.0.54', '10.0.0.53'], suffix: 'example.com', searchSuffix: 'corp.example.com' } },
    {
      primaryDnsAddress: '10.0.0.54',
      secondaryDnsAddress: '10.0.0.53',
      dnsSuffix: 'example.com',
      dnsSearchSuffix: 'corp.example.com',
    },
  ),
  stage(
    'dns order',
    { dns: { servers: ['10.0.0.53', '10.0.0.54'] } },
    { primaryDnsAddress: '10.0.0.53', secondaryDnsAddress: '10.0.0.54' },
  ),
  unset('dns', 'primaryDnsAddress', 'secondaryDnsAddress', 'dnsSuffix', 'dnsSearchSuffix'),
  stage(
    'wins',
    { wins: ['10.0.0.7', '10.0.0.8'] },
    { primaryWinsAddress: '10.0.0.7', secondaryWinsAddress: '10.0.0.8' },
  ),
  unset('wins', 'primaryWinsAddress', 'secondaryWinsAddress'),
];
const dhcpOf = (live) => {
  const { dhcpStartIPAddress, dhcpEndIPAddress, dhcpLeaseTimeInSeconds, leaseTimeInSeconds } = live.dhcpConfig ?? live;
  return [dhcpStartIPAddress, dhcpEndIPAddress, dhcpLeaseTimeInSeconds ?? leaseTimeInSeconds].filter(Boolean);
};
const dhcp = [
  {
    title: 'dhcp',
    set: { dhcp: { start: '10.20.0.100', end: '10.20.0.150', leaseSeconds: 600 } },
    check: (live) => expect(dhcpOf(live)).toEqual(['10.20.0.100', '10.20.0.150', 600]),
  },
  { title: 'unset dhcp', set: { dhcp: undefined }, check: (live) => expect(dhcpOf(live)).toEqual([]) },
];
const uplinks = ['uplink', 'other-uplink'].map((name) =>
  manifest('NetworkProfile', name, externalProfile({ ranges: [] })),
);
const later = { releases: ['7.6'] };
const relink = {
  title: 'external profile',
  set: { externalProfile: 'other-uplink' },
  check: async (live, rig) => expect(live.externalNetworkProfileId).toBe((await read(rig, 'other-uplink')).id),
  ...later,
};
const created = (className, profileType) => (live) => {
  expect(live).toMatchObject({ '@type': `${className}NetworkProfile`, profileType, subnetMask: '255.255.255.0' });
  expect(live.definedRanges).toMatchObject([
    { name: 'servers', beginIPv4Address: '10.20.0.10', endIPv4Address: '10.20.0.29' },
  ]);
};

export const cases = [
  {
    title: 'an external profile',
    spec: externalProfile(),
    created: created('External', 'EXTERNAL'),
    stages: [
      ...common,
      ...gateway,
      ...nameServers,
      stage(
        'ipam',
        { ipam: { endpointId: 'ipam-1', addressSpace: 'default' } },
        { IPAMEndpointId: 'ipam-1', addressSpaceExternalId: 'default' },
        later,
      ),
      { ...unset('ipam', 'IPAMEndpointId', 'addressSpaceExternalId'), ...later },
      stage('type', { type: 'private' }, { profileType: 'PRIVATE' }, { action: 'replace' }),
    ],
  },
  {
    title: 'a NAT profile',
    beside: uplinks,
    spec: externalProfile({ type: 'nat', externalProfile: 'uplink', natType: 'one-to-many' }),
    created: created('NAT', 'NAT'),
    stages: [
      ...common,
      ...gateway,
      ...nameServers,
      ...dhcp,
      relink,
      stage('natType', { natType: 'one-to-one' }, { natType: 'ONETOONE' }, later),
    ],
  },
  {
    title: 'a routed profile',
    beside: uplinks,
    spec: externalProfile({
      type: 'routed',
      gateway: undefined,
      externalProfile: 'uplink',
      baseIP: '10.20.0.1',
      rangeSubnetMask: '255.255.255.240',
    }),
    created: created('Routed', 'ROUTED'),
    stages: [
      ...common,
      ...nameServers,
      relink,
      stage('baseIP', { baseIP: '10.20.0.17' }, { baseIP: '10.20.0.17' }),
      stage('range mask', { rangeSubnetMask: '255.255.255.224' }, { rangeSubnetMask: '255.255.255.224' }, later),
    ],
  },
  {
    title: 'a private profile',
    spec: externalProfile({ type: 'private' }),
    created: created('Private', 'PRIVATE'),
    stages: [...common, ...gateway, ...dhcp],
  },
];
