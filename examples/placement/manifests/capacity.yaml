apiVersion: vraform/v1
kind: ReservationPolicy
metadata: { name: gold }
spec: {}
---
apiVersion: vraform/v1
kind: ReservationPolicy
metadata: { name: silver }
spec: {}
---
apiVersion: vraform/v1
kind: ReservationPolicy
metadata: { name: replicated }
spec: { type: storage }
---
apiVersion: vraform/v1
kind: NetworkProfile
metadata: { name: front }
spec:
  type: external
  subnetMask: 255.255.255.0
  ranges: [{ name: servers, start: 10.30.0.10, end: 10.30.0.17 }]
---
apiVersion: vraform/v1
kind: NetworkProfile
metadata: { name: back }
spec:
  type: external
  subnetMask: 255.255.255.0
  ranges: [{ name: servers, start: 10.40.0.10, end: 10.40.0.59 }]
---
apiVersion: vraform/v1
kind: Reservation
metadata: { name: web-prod }
spec:
  type: vsphere
  businessGroup: Web
  computeResource: Cluster-A
  policy: ${var.webPolicy}
  memoryMB: 32768
  storage: [{ path: datastore-1, sizeGB: 400 }]
  networks: [{ path: DMZ, profile: front }]
---
apiVersion: vraform/v1
kind: Reservation
metadata: { name: web-spare }
spec:
  type: vsphere
  businessGroup: Web
  computeResource: Cluster-A
  policy: silver
  priority: 1
  memoryMB: 24576
  storage: [{ path: datastore-1, sizeGB: 400 }]
  networks: [{ path: VM Network, profile: back }]
---
apiVersion: vraform/v1
kind: Reservation
metadata: { name: dev }
spec:
  type: vsphere
  businessGroup: Development
  computeResource: Cluster-A
  policy: gold
  memoryMB: 65536
  storage: [{ path: datastore-1, sizeGB: 800 }]
  networks: [{ path: DMZ, profile: front }, { path: VM Network, profile: back }]
---
apiVersion: vraform/v1
kind: Reservation
metadata: { name: finance }
spec:
  type: vsphere
  businessGroup: Finance
  computeResource: Cluster-A
  policy: silver
  memoryMB: 20480
  storage: [{ path: datastore-1, sizeGB: 400 }]
  networks: [{ path: VM Network, profile: back }]
---
apiVersion: vraform/v1
kind: Reservation
metadata: { name: quality }
spec:
  type: vsphere
  businessGroup: Quality Engineering
  computeResource: Cluster-A
  policy: gold
  memoryMB: 32768
  storage: [{ path: datastore-1, sizeGB: 400 }]
  networks: [{ path: DMZ, profile: front }, { path: VM Network, profile: back }]
