# yaml-language-server: $schema=../../../schemas/manifest.json
apiVersion: vraform/v1
kind: NetworkProfile
metadata:
  name: web-net
spec:
  type: external
  description: Web tier, VLAN 20
  subnetMask: 255.255.255.0
  gateway: 10.20.0.1
  dns:
    servers: [10.0.0.53, 10.0.1.53]
    suffix: example.com
  ranges:
    - { name: servers, start: 10.20.0.10, end: 10.20.0.99 }
---
apiVersion: vraform/v1
kind: NetworkProfile
metadata:
  name: web-nat
spec:
  type: nat
  description: Throw-away test networks behind one address
  externalProfile: web-net
  natType: one-to-many
  subnetMask: 255.255.255.0
  gateway: 192.168.10.1
  dhcp: { start: 192.168.10.100, end: 192.168.10.200, leaseSeconds: 3600 }
