import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { stringify } from 'yaml';

export const CLUSTERS = 20;
export const ITEMS_PER_PACKAGE = 3;

export const upTo = (amount) => [...Array(amount).keys()];
export const cluster = (n) => ['Cluster-A', 'Cluster-B'][n % CLUSTERS] ?? `Cluster-${(n % CLUSTERS) + 1}`;

export function write(dir, path, value) {
  mkdirSync(dirname(join(dir, path)), { recursive: true });
  writeFileSync(join(dir, path), stringify(value));
}

/** One file per object, as `import` leaves a project. */
export function writeManifest(dir, kind, metadata, spec) {
  write(dir, `${kind}/${metadata.name}.yaml`, { apiVersion: 'vraform/v1', kind, metadata, spec });
}

export function profile(network, subnetMask, end) {
  return {
    type: 'external',
    subnetMask,
    gateway: `${network}.1`,
    ranges: [{ name: 'servers', start: `${network}.2`, end }],
  };
}

/** Per 1,000 objects: 600 reservations, 200 policies, 100 key pairs, 90 profiles with a /24 each, and 10 packages. */
export function writeEstate(dir, thousands, { prefix = '', environments = undefined } = {}) {
  const declare = (kind, name, spec) => writeManifest(dir, kind, { name: prefix + name, environments }, spec);
  for (const n of upTo(200 * thousands)) declare('ReservationPolicy', `policy-${n}`, { description: `Tier ${n}` });
  for (const n of upTo(100 * thousands)) {
    declare('KeyPair', `key-${n}`, { computeResource: 'aws-us-east-1', secretKey: { fromEnv: 'BENCH_KEY' } });
  }
  for (const n of upTo(90 * thousands)) {
    const network = `10.${Math.floor(n / 256)}.${n % 256}`;
    declare('NetworkProfile', `net-${n}`, profile(network, '255.255.255.0', `${network}.254`));
  }
  for (const n of upTo(600 * thousands)) {
    declare('Reservation', `reservation-${n}`, {
      type: 'vsphere',
      businessGroup: ['Development', 'Finance'][n % 2],
      computeResource: cluster(n),
      policy: `${prefix}policy-${n % (200 * thousands)}`,
      priority: n % 5,
      machineQuota: 50,
      memoryMB: 4096,
      resourcePool: 'Web',
      storage: [1, 2].map((store) => ({ path: `datastore-${store}`, sizeGB: 50 })),
      networks: [{ path: 'VM Network', profile: `${prefix}net-${n % (90 * thousands)}` }],
      properties: { CostCenter: String(n) },
    });
  }
  for (const n of upTo(10 * thousands)) {
    declare('ContentPackage', `package-${n}`, { source: `content-${n}` });
    for (const id of upTo(ITEMS_PER_PACKAGE).map((item) => `Blueprint${n}x${item}`)) {
      const vm = {
        type: 'Infrastructure.CatalogItem.Machine.Virtual.vSphere',
        data: { cpu: { default: 1, min: 1, max: 4 } },
      };
      write(dir, `ContentPackage/content-${n}/composite-blueprint/${id}.yaml`, {
        id,
        name: id,
        status: 'PUBLISHED',
        components: { vm },
      });
    }
  }
}

/** 20 profiles with a full /16 range each. */
export function writeWideProfiles(dir) {
  for (const n of upTo(20))
    writeManifest(dir, 'NetworkProfile', { name: `wide-${n}` }, profile(`10.${n}.0`, '255.255.0.0', `10.${n}.255.254`));
}
