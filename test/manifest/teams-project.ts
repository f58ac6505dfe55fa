import { typed } from '../support/project.js';

export const TEAMS = `teams:
  - &usual { name: web, group: Development, memoryMB: 4096, policy: gold } # the first
  - { <<: *usual, name: data, policy: null }
  - { <<: *usual, name: test, memoryMB: 2048 }
`;

export const RESERVATIONS = `apiVersion: vraform/v1
kind: Reservation
metadata:
  name: \${each.team.name}-\${each.cluster}
  forEach:
    team: \${var.teams}
    cluster: [Cluster-A, Cluster-B]
spec:
  type: vsphere
  businessGroup: \${each.team.group}
  computeResource: \${each.cluster}
  policy: \${each.team.policy}
  memoryMB: \${each.team.memoryMB}
  storage: [{ path: datastore-1, sizeGB: 50 }]
  networks: [{ path: VM Network }]
`;

/** The files of a project with three teams on two clusters. */
export function teamsProject(others = {}) {
  return {
    'vraform.yaml': 'varFiles: [teams.yaml]\n',
    'teams.yaml': TEAMS,
    'policy.yaml': typed('ReservationPolicy', 'gold'),
    'reservations.yaml': RESERVATIONS,
    ...others,
  };
}

export function byCluster(prefix) {
  return [`${prefix}-Cluster-A`, `${prefix}-Cluster-B`];
}
