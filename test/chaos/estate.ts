import fc from 'fast-check';
import { externalProfile, manifest, vsphere } from '../support/rig.js';

export const SECRETS = { CHAOS_KEY: 'chaos-private-key', CHAOS_BIND: 'chaos-bind-password' };

/** What the project owns is named `own-...`; tenants, stores and roles go by `absent`. */
export const OWNS = [
  'ReservationPolicy',
  'KeyPair',
  'NetworkProfile',
  'Reservation',
  'ContentPackage',
  'BusinessGroup',
  'Deployment',
].map((kind) => `${kind}/own-*`);

const choices = fc.array(fc.nat(5), { minLength: 64, maxLength: 64 });

/** Two random estates of all kinds. Going from the first to the second creates, updates, renames, replaces and deletes. */
export function estatesFor(seed) {
  return fc
    .sample(choices, { seed, numRuns: 2, unbiased: true })
    .map((numbers, phase) => estate(() => numbers.pop(), phase));
}

function estate(next, phase) {
  const maybe = (declared) => (next() > 0 ? [declared] : []);
  const absentOr = (kind, name, spec) => manifest(kind, name, spec, phase === 1 && next() < 2 ? { absent: true } : {});
  const text = () => `Text ${next()}`;
  const policy = phase === 0 ? 'own-tier-1' : 'own-gold';
  const ranges = [{ name: 'servers', start: '10.20.0.10', end: `10.20.0.${20 + next()}` }];
  const keyPair = maybe(
    manifest('KeyPair', 'own-key', { computeResource: 'aws-us-east-1', secretKey: { fromEnv: 'CHAOS_KEY' } }),
  );
  const group = maybe(
    manifest('BusinessGroup', 'own-group', {
      description: text(),
      members: { users: [next() % 2 ? 'alice@example.com' : 'bob@example.com'] },
    }),
  );
  const reservation = (name, spec) => manifest('Reservation', name, vsphere({ policy, priority: next(), ...spec }));
  const amazon = {
    type: 'amazon',
    businessGroup: 'Finance',
    computeResource: 'aws-us-east-1',
    locations: ['us-east-1a'],
    securityGroups: ['default'],
  };
  const store = {
    type: 'ldap',
    url: 'ldap://ldap.example.org',
    userNameDn: 'cn=bind',
    password: { fromEnv: 'CHAOS_BIND' },
    groupBaseSearchDns: ['ou=groups'],
    userBaseSearchDns: ['ou=people'],
  };
  const blueprint = `id: Chaos\nname: Chaos\nstatus: PUBLISHED\ndescription: ${text()}\ncomponents:\n  vm:\n    type: Infrastructure.CatalogItem.Machine.Virtual.vSphere\n    data: { cpu: 1 }\n`;
  return {
    files: { 'content/composite-blueprint/Chaos.yaml': blueprint },
    system: [absentOr('Tenant', 'own-tenant', { description: text() })],
    manifests: [
      manifest(
        'ReservationPolicy',
        policy,
        { description: text() },
        phase === 1 ? { previousNames: ['own-tier-1'] } : {},
      ),
      ...maybe(manifest('ReservationPolicy', `own-storage-${next() % 2}`, { type: 'storage' })),
      manifest('NetworkProfile', 'own-net', externalProfile({ description: text(), ranges })),
      ...maybe(
        manifest(
          'NetworkProfile',
          'own-nat',
          externalProfile({ type: 'nat', externalProfile: 'own-net', description: text() }),
        ),
      ),
      ...maybe(
        manifest(
          'NetworkProfile',
          'own-spare',
          externalProfile({ type: next() % 2 ? 'private' : 'external', ranges: [] }),
        ),
      ),
      ...keyPair,
      ...group,
      reservation('own-web', { networks: [{ path: 'DMZ', profile: 'own-net' }] }),
      ...maybe(reservation('own-moving', { businessGroup: group.length > 0 && next() % 2 ? 'own-group' : 'Finance' })),
      ...maybe(manifest('Reservation', 'own-aws', { ...amazon, keyPair: keyPair.length > 0 ? 'own-key' : undefined })),
      ...maybe(manifest('ContentPackage', 'own-package', { description: text(), source: 'content' })),
      absentOr('IdentityStore', 'example.org', { ...store, description: text() }),
      absentOr('RoleAssignment', 'bob@example.com', {
        roles: ['CSP_TENANT_ADMIN', ...(next() % 2 ? ['COMPOSITION_SERVICE_BLUEPRINT_ARCHITECT'] : [])],
      }),
      ...maybe(
        manifest('Deployment', 'own-app', {
          catalogItem: 'centos',
          businessGroup: 'Development',
          power: next() % 2 ? 'on' : 'off',
        }),
      ),
    ],
  };
}

/** Objects of every kind that the project neither declares nor owns. */
export const BYSTANDERS = [
  manifest('ReservationPolicy', 'their-policy'),
  manifest('KeyPair', 'their-key', { computeResource: 'aws-us-east-1' }),
  manifest('NetworkProfile', 'their-net', externalProfile()),
  manifest('BusinessGroup', 'their-group', { members: { users: ['alice@example.com'] } }),
  manifest(
    'Reservation',
    'their-web',
    vsphere({ businessGroup: 'their-group', computeResource: 'Cluster-B', policy: 'their-policy' }),
  ),
  manifest('ContentPackage', 'their-package', { contents: ['composite-blueprint/centos'] }),
  manifest('Deployment', 'their-app', { catalogItem: 'centos', businessGroup: 'their-group' }),
];
