import { cluster, profile, upTo, write, writeManifest } from './estate.js';

const POLICIES = ['gold', 'silver', 'bronze'];
const PROFILES = 20;

/** 200 teams with 5 reservations each, all entitled to 100 items. Every tenth team lacks one of the policies. */
export function writeTeams(dir) {
  const declare = (kind, name, spec = {}) => writeManifest(dir, kind, { name }, spec);
  for (const name of POLICIES) declare('ReservationPolicy', name);
  for (const n of upTo(PROFILES))
    declare('NetworkProfile', `net-${n}`, profile(`10.0.${n}`, '255.255.255.0', `10.0.${n}.254`));
  declare('Service', 'Servers');
  declare('ContentPackage', 'servers', { source: 'content' });
  for (const n of upTo(100)) {
    const id = `Item${n}`;
    const machine = (memory) => ({
      type: 'Infrastructure.CatalogItem.Machine.Virtual.vSphere',
      data: {
        _cluster: { min: 1 + (n % 3), max: 5 },
        memory: { min: memory, max: 16_384 },
        storage: { fixed: 40 },
        reservation_policy: POLICIES[n % 4],
        nics: [{ network_profile: n % 2 ? 'net-0' : null }],
      },
    });
    const components = { web: machine(2048), ...(n % 4 === 0 && { db: machine(8192) }) };
    write(dir, `ContentPackage/content/composite-blueprint/${id}.yaml`, {
      id,
      name: id,
      status: 'PUBLISHED',
      components,
    });
    declare('CatalogItem', id, { service: 'Servers' });
  }
  for (const team of upTo(200)) {
    const businessGroup = `team-${team}`;
    declare('BusinessGroup', businessGroup);
    declare('Entitlement', businessGroup, { businessGroup, allUsers: true, services: [{ name: 'Servers' }] });
    for (const n of upTo(5)) {
      declare('Reservation', `${businessGroup}-${n}`, {
        type: 'vsphere',
        businessGroup,
        computeResource: cluster(team + n),
        policy: POLICIES[n % (team % 10 === 0 ? 2 : 3)],
        priority: n % 2,
        machineQuota: 50,
        memoryMB: 16_384 * (1 + n),
        storage: [1, 2].map((store) => ({ path: `datastore-${store}`, sizeGB: 300 })),
        networks: [
          { path: 'VM Network', profile: 'net-0' },
          { path: 'DMZ', profile: `net-${1 + (team % (PROFILES - 1))}` },
        ],
      });
    }
  }
}
