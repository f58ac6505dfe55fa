# yaml-language-server: $schema=../../../schemas/manifest.json
apiVersion: vraform/v1
kind: Reservation
metadata:
  name: web-prod
spec:
  type: vsphere
  businessGroup: Development
  computeResource: Cluster-A
  policy: gold
  priority: 1
  machineQuota: ${var.quota}
  memoryMB: 65536
  resourcePool: Web
  storage:
    - { path: datastore-1, sizeGB: 500 }
    - { path: datastore-2, sizeGB: 500, priority: 1 } # used once the first is full
  networks:
    - { path: VM Network, profile: web-net }
  alerts:
    enabled: true
    recipients: [ops@example.com]
    thresholds: { storage: 75 }
  properties:
    CostCenter: "4711"
