apiVersion: vraform/v1
kind: IdentityStore
metadata: { name: example.org }
spec:
  type: ldap
  url: ldap://dc.example.org
  userNameDn: cn=bind
  password: { fromEnv: SECRET }
---
apiVersion: vraform/v1
kind: RoleAssignment
metadata: { name: bob@example.com }
spec:
  roles: [CSP_APPROVAL_ADMIN]
---
apiVersion: vraform/v1
kind: BusinessGroup
metadata: { name: Web }
spec:
  members: { users: [bob@example.com] }
---
apiVersion: vraform/v1
kind: ReservationPolicy
metadata: { name: gold, previousNames: [tier-1], environments: [prod], ignore: [description] }
spec:
  description: Fast
---
apiVersion: vraform/v1
kind: ReservationPolicy
metadata: { name: retired, absent: true }
spec:
  type: storage
---
apiVersion: vraform/v1
kind: KeyPair
metadata: { name: deploy }
spec:
  computeResource: aws-us-east-1
  secretKey: { fromEnv: SECRET }
---
apiVersion: vraform/v1
kind: NetworkProfile
metadata: { name: net }
spec:
  type: external
  subnetMask: 255.255.255.0
  ranges: [{ name: a, start: 10.0.0.10, end: 10.0.0.20 }]
---
apiVersion: vraform/v1
kind: Reservation
metadata: { name: web }
spec:
  type: vsphere
  businessGroup: Web
  computeResource: Cluster-A
  policy: gold
  machineQuota: ${var.quota}
  memoryMB: 4096
  storage: [{ path: datastore-1, sizeGB: 100 }]
  networks: [{ path: DMZ, profile: net }]
---
apiVersion: vraform/v1
kind: ContentPackage
metadata: { name: sizes }
spec:
  source: content
---
apiVersion: vraform/v1
kind: Deployment
metadata: { name: app }
spec:
  catalogItem: centos
  businessGroup: Web
  inputs: { vm: { cpu: 2 } }
  power: off
