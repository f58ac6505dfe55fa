# yaml-language-server: $schema=../../../schemas/manifest.json
apiVersion: vraform/v1
kind: Reservation
metadata:
  name: team-${each.team.name}-${each.cluster}
  forEach:
    team: ${var.teams}
    cluster: [Cluster-A, Cluster-B]
spec:
  type: vsphere
  businessGroup: team-${each.team.name}
  computeResource: ${each.cluster}
  machineQuota: ${each.team.machineQuota} # null: no quota
  memoryMB: ${each.team.memoryMB}
  storage:
    - path: datastore-1
      sizeGB: ${var.storageGB}
  networks:
    - path: VM Network
      profile: team-${each.team.name}
