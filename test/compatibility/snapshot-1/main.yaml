apiVersion: vraform/v1
kind: Reservation
metadata: { name: web }
spec:
  type: vsphere
  businessGroup: Development
  computeResource: Cluster-A
  memoryMB: 16384
  storage: [{ path: datastore-1, sizeGB: 100 }]
  networks: [{ path: VM Network }]
---
apiVersion: vraform/v1
kind: Reservation
metadata: { name: spare }
spec:
  type: vsphere
  businessGroup: Development
  computeResource: Cluster-B
  memoryMB: 4096
  storage: [{ path: datastore-1, sizeGB: 100 }]
  networks: [{ path: VM Network }]
---
apiVersion: vraform/v1
kind: ContentPackage
metadata: { name: sizes }
spec: { source: content }
---
apiVersion: vraform/v1
kind: Deployment
metadata: { name: app }
spec: { catalogItem: centos, businessGroup: Development }
---
apiVersion: vraform/v1
kind: BusinessGroup
metadata: { name: Web }
spec: { members: { users: [alice@example.com] } }
---
apiVersion: vraform/v1
kind: ReservationPolicy
metadata: { name: old, absent: true }
spec: {}
