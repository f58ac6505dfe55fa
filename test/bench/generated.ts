import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { stringify } from 'yaml';

const CLUSTERS = ['Cluster-A', 'Cluster-B'];

function reservation(name, cluster, { group, memoryMB, costCenter }, metadata = {}) {
  const spec = {
    type: 'vsphere',
    businessGroup: group,
    computeResource: cluster,
    machineQuota: 50,
    memoryMB,
    storage: [1, 2].map((store) => ({ path: `datastore-${store}`, sizeGB: 50 })),
    networks: [{ path: 'VM Network' }],
    properties: { CostCenter: costCenter },
  };
  return stringify({ apiVersion: 'vraform/v1', kind: 'Reservation', metadata: { name, ...metadata }, spec });
}

/** The same reservations twice: in `generated` from one manifest and a list of teams, in `written` one file each. */
export function writeTwins(generated, written, objects) {
  const teams = Array.from({ length: objects / CLUSTERS.length }, (_, n) => ({
    name: `team-${n}`,
    group: ['Development', 'Finance'][n % 2],
    memoryMB: 1024 * (1 + (n % 8)),
    costCenter: String(n),
  }));
  const references = Object.fromEntries(Object.keys(teams[0]).map((key) => [key, `\${each.team.${key}}`]));
  const forEach = { team: '${var.teams}', cluster: CLUSTERS };
  writeFileSync(join(generated, 'vraform.yaml'), 'varFiles: [teams.yaml]\n');
  writeFileSync(join(generated, 'teams.yaml'), stringify({ teams }));
  writeFileSync(
    join(generated, 'reservations.yaml'),
    reservation('${each.team.name}-${each.cluster}', '${each.cluster}', references, { forEach }),
  );
  mkdirSync(join(written, 'reservations'));
  for (const team of teams) {
    for (const cluster of CLUSTERS) {
      const name = `${team.name}-${cluster}`;
      writeFileSync(join(written, 'reservations', `${name}.yaml`), reservation(name, cluster, team));
    }
  }
}
