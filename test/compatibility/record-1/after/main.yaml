apiVersion: vraform/v1
kind: ReservationPolicy
metadata: { name: gold, previousNames: [tier-1] }
spec: { description: New }
---
apiVersion: vraform/v1
kind: NetworkProfile
metadata: { name: net }
spec: { type: external, subnetMask: 255.255.0.0 }
---
apiVersion: vraform/v1
kind: KeyPair
metadata: { name: deploy }
spec: { computeResource: aws-us-east-1, secretKey: { fromEnv: SECRET } }
---
apiVersion: vraform/v1
kind: ApprovalPolicy
metadata: { name: leads }
spec: { preApproval: [{ name: Leads, approvers: [bob@example.com] }] }
---
apiVersion: vraform/v1
kind: ContentPackage
metadata: { name: sizes }
spec: { source: content }
