apiVersion: vraform/v1
kind: ReservationPolicy
metadata: { name: tier-1 }
spec: { description: Old }
---
apiVersion: vraform/v1
kind: ReservationPolicy
metadata: { name: swept }
spec: { type: storage, description: Kept nowhere else }
---
apiVersion: vraform/v1
kind: NetworkProfile
metadata: { name: net }
spec: { type: private, subnetMask: 255.255.255.0 }
---
apiVersion: vraform/v1
kind: ApprovalPolicy
metadata: { name: leads }
spec: { preApproval: [{ name: Leads, approvers: [alice@example.com] }] }
---
apiVersion: vraform/v1
kind: ContentPackage
metadata: { name: sizes }
spec: { source: content }
