# yaml-language-server: $schema=../../../../schemas/manifest.json
apiVersion: vraform/v1
kind: ReservationPolicy
metadata:
  name: research-standard
---
apiVersion: vraform/v1
kind: NetworkProfile
metadata:
  name: research-web
spec:
  type: external
  subnetMask: 255.255.255.0
  gateway: 10.30.0.1
  ranges:
    - { name: servers, start: 10.30.0.10, end: 10.30.0.49 }
---
apiVersion: vraform/v1
kind: Reservation
metadata:
  name: research-web
spec:
  type: vsphere
  businessGroup: Web
  computeResource: Cluster-B
  policy: research-standard
  memoryMB: 32768
  storage:
    - { path: datastore-1, sizeGB: 200 }
  networks:
    - { path: VM Network, profile: research-web }
