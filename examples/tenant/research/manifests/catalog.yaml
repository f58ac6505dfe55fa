# yaml-language-server: $schema=../../../../schemas/manifest.json
apiVersion: vraform/v1
kind: Service
metadata:
  name: Web hosting
spec:
  description: Servers for the web team
  owner: alice@corp.example.com
---
apiVersion: vraform/v1
kind: CatalogItem
metadata:
  name: Web Server
spec:
  service: Web hosting
---
apiVersion: vraform/v1
kind: ApprovalPolicy
metadata:
  name: new-machines
spec:
  type: catalog-item
  preApproval:
    - name: Team lead
      approvers: [alice@corp.example.com]
---
apiVersion: vraform/v1
kind: Entitlement
metadata:
  name: web-team
spec:
  businessGroup: Web
  principals: [admin@corp.example.com, bob@corp.example.com]
  services:
    - { name: Web hosting, approvalPolicy: new-machines }
  actions: # what `power`, `leaseEnd` and a delete of web-1 need
    - { name: Infrastructure.Machine.Action.PowerOn }
    - { name: Infrastructure.Machine.Action.PowerOff }
    - { name: Infrastructure.Machine.Action.ChangeLease }
    - { name: composition.resource.action.deployment.changelease }
    - { name: composition.resource.action.deployment.destroy }
