import fc from 'fast-check';
import { consoleEdit, names, oneOf, some, text, withSome } from '../support/fixture-parts.js';
import { PATHS } from '../support/raw.js';
import { externalProfile, manifest } from '../support/rig.js';
import { cases } from './network-profile/cases.js';

const path = PATHS.NetworkProfile;
const profile = (name, spec = {}) => manifest('NetworkProfile', name, externalProfile(spec));

function anySpec(index, external) {
  const net = `10.${index}.0`;
  const range = (name, start) => ({ name, start: `${net}.${start}`, end: `${net}.${start + 9}` });
  const nameServers = {
    dns: some({ servers: oneOf(['10.0.0.53'], ['10.0.0.54', '10.0.0.53']), suffix: oneOf('example.com') }),
    wins: oneOf(['10.0.0.42']),
  };
  const fields = { description: text, ranges: fc.subarray([range('a: b', 10), range('007', 30)]) };
  const base = { subnetMask: '255.255.255.0' };
  const types = [
    { type: 'external', gateway: `${net}.1` },
    { type: 'private', gateway: `${net}.1` },
    {
      type: 'nat',
      gateway: `${net}.1`,
      externalProfile: external,
      natType: 'one-to-many',
      dhcp: { start: `${net}.100`, end: `${net}.150` },
    },
    { type: 'routed', externalProfile: external, baseIP: `${net}.1`, rangeSubnetMask: '255.255.255.240' },
  ];
  return oneOf(...(index === 0 ? types.slice(0, 1) : types)).chain((type) =>
    withSome({ ...base, ...type }, { ...fields, ...(type.type !== 'private' && nameServers) }),
  );
}

export default {
  kind: 'NetworkProfile',
  path,
  contract: cases,

  unmanaged: [profile('their-net')],
  chaos: ({ maybe, next, pick }) => [
    profile('own-net', {
      description: `Text ${next()}`,
      ranges: [{ name: 'servers', start: '10.20.0.10', end: `10.20.0.${20 + next()}` }],
    }),
    maybe(profile('own-nat', { type: 'nat', externalProfile: 'own-net', description: `Text ${next()}` })),
    maybe(profile('own-spare', { type: pick('private', 'external'), ranges: [] })),
  ],

  adopt: ({ draw }) =>
    draw(names(4)).map((name, index, [external]) => manifest('NetworkProfile', name, draw(anySpec(index, external)))),
  consoleEdits: [
    consoleEdit(path, 'dns.suffix', (live) => Object.assign(live, { dnsSuffix: 'edited.example.com' })),
    consoleEdit(path, 'ranges[extra]', (live) =>
      live.definedRanges.push({
        name: 'extra',
        beginIPv4Address: '10.0.0.200',
        endIPv4Address: '10.0.0.210',
        state: 'UNALLOCATED',
      }),
    ),
  ],
};
