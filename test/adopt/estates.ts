import fc from 'fast-check';
import { deployment } from '../support/catalog.js';
import { blueprint } from '../support/content.js';
import { AWKWARD } from '../support/files.js';
import { manifest, vsphere } from '../support/rig.js';

const text = fc.oneof(
  fc.constantFrom(...AWKWARD, 'Two\nlines', ' padded ', '1.10', 'null'),
  fc.stringMatching(/^[a-z]{1,8}$/),
);
const names = (most) =>
  fc.uniqueArray(fc.oneof(fc.constantFrom(...AWKWARD), fc.stringMatching(/^[a-z]{3,8}$/)), {
    minLength: 1,
    maxLength: most,
  });
/** Each of the fields may be there or not. */
const some = (fields) => fc.record(fields, { requiredKeys: [], noNullPrototype: true });
const withSome = (required, fields) => some(fields).map((optional) => ({ ...required, ...optional }));
const oneOf = (...values) => fc.constantFrom(...values);
const properties = fc.dictionary(oneOf('CostCenter', 'Vm.Owner', 'a b: c', '12'), text, { noNullPrototype: true });
const people = fc.subarray(['alice@example.com', 'bob@example.com', 'cloud-ops@example.com']);
const declareAll = (kind, list, spec) =>
  fc.tuple(...list.map((name, index) => spec(index).map((each) => manifest(kind, name, each))));

function profile(index, external) {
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

function reservation({ groups, policies, profiles, keys }) {
  const common = {
    businessGroup: oneOf(...groups),
    policy: oneOf(...policies),
    priority: fc.nat(9),
    enabled: fc.boolean(),
    machineQuota: fc.nat(50),
    properties,
    alerts: some({
      enabled: fc.boolean(),
      recipients: oneOf(['ops@example.com']),
      thresholds: some({ machine: fc.nat(100) }),
    }),
  };
  const onPremises = {
    ...common,
    storage: fc.subarray(
      [1, 2, 3].map((n) => ({ path: `datastore-${n}`, sizeGB: n * 10, priority: n - 1, enabled: n !== 2 })),
      { minLength: 1 },
    ),
    networks: oneOf([{ path: 'DMZ', profile: profiles[0] }, { path: 'Backup' }]),
  };
  const nsx = some({ transportZone: oneOf('tz-1'), securityGroups: fc.subarray(['sg-web', 'sg-db']) });
  const others = {
    'vcloud-air': 'vca-vdc-1',
    'vcloud-director': 'vcd-vdc-1',
    hyperv: 'hyperv-host-1',
    kvm: 'kvm-cluster-1',
    xen: 'xen-pool-1',
  };
  const amazon = { type: 'amazon', businessGroup: 'Finance', computeResource: 'aws-us-east-1' };
  return fc.oneof(
    withSome(vsphere(), { ...onPremises, resourcePool: oneOf('Web'), nsx }),
    oneOf(...Object.entries(others)).chain(([type, computeResource]) =>
      withSome(vsphere({ type, computeResource }), onPremises),
    ),
    withSome(
      { ...amazon, locations: ['us-east-1a'], securityGroups: ['default'] },
      { ...common, keyPair: oneOf(...keys) },
    ),
    withSome(
      { ...amazon, vpcs: [{ name: 'vpc-main', subnets: ['subnet-a'], securityGroups: ['vpc-web'] }] },
      { ...common, keyPairMode: oneOf('per-machine') },
    ),
  );
}

const store = { type: 'ldap', url: 'ldap://dc.example.org', userNameDn: 'cn=bind', password: { fromEnv: 'SECRET' } };
const roles = fc.subarray(['CSP_TENANT_ADMIN', 'CATALOG_SERVICE_CATALOG_ADMIN'], { minLength: 1 });

const estates = fc
  .record({
    groups: names(2),
    policies: names(4),
    profiles: names(4),
    keys: names(2),
    reservations: names(5),
    packages: names(2),
    apps: names(2),
  })
  .chain((all) =>
    fc.tuple(
      declareAll('IdentityStore', ['example.org'], () => withSome(store, { description: text, alias: oneOf('org') })),
      declareAll('RoleAssignment', ['alice@example.com', 'bob@example.org'], () => fc.record({ roles })),
      declareAll('BusinessGroup', all.groups, () =>
        some({
          description: text,
          properties,
          machinePrefix: oneOf('dev-'),
          members: some({ managers: people, users: people }),
        }),
      ),
      declareAll('ReservationPolicy', all.policies, () => some({ description: text })),
      declareAll('ReservationPolicy', all.policies.slice(0, 1), () => fc.constant({ type: 'storage' })),
      declareAll('KeyPair', all.keys, () =>
        withSome({ computeResource: 'aws-us-east-1' }, { secretKey: oneOf({ fromEnv: 'SECRET' }) }),
      ),
      declareAll('NetworkProfile', all.profiles, (index) => profile(index, all.profiles[0])),
      declareAll('Reservation', all.reservations, () => reservation(all)),
      declareAll('Reservation', ['room-for-machines'], () => fc.constant(vsphere())),
      declareAll('ContentPackage', all.packages, (index) =>
        withSome({ source: `content${index}` }, { description: text }),
      ),
      declareAll('Deployment', all.apps, () =>
        withSome(deployment('').spec, {
          description: text,
          power: oneOf('on', 'off'),
          leaseEnd: oneOf('2099-01-31'),
          inputs: oneOf({ vm: { cpu: 2 } }),
        }),
      ),
    ),
  );

/** Fills a sandbox with a random estate of all the kinds that a tenant has, with awkward names. Resolves to its manifests. */
export async function populate(rig, seed) {
  const [manifests] = fc.sample(estates, { seed, numRuns: 1, unbiased: true });
  const [note] = fc.sample(text, { seed, numRuns: 1 });
  const escaped = JSON.parse(JSON.stringify(manifests.flat()).replaceAll('${var.', '$$${var.'));
  for (const index of [0, 1]) {
    rig.write({
      [`content${index}/composite-blueprint/web.yaml`]: blueprint(
        `Web${index}`,
        { cpu: 1, Note: note },
        { propertyGroups: [`Sizes${index}`] },
      ),
      [`content${index}/property-group/sizes.yaml`]: `id: Sizes${index}\nlabel: Sizes\n`,
    });
  }
  rig.declare(escaped);
  await rig.converge({ env: { ...rig.env, SECRET: 'marker-secret' } });
  return manifests.flat();
}
