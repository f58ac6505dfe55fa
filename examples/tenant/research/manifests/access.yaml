# yaml-language-server: $schema=../../../../schemas/manifest.json
apiVersion: vraform/v1
kind: RoleAssignment
metadata:
  name: alice@corp.example.com
spec:
  roles: [CSP_APPROVAL_ADMIN]
---
apiVersion: vraform/v1
kind: BusinessGroup
metadata:
  name: Web
spec:
  description: The web team
  managerEmails: [alice@corp.example.com]
  members:
    managers: [admin@corp.example.com, alice@corp.example.com]
    users: [bob@corp.example.com]
  machinePrefix: web-
  properties:
    CostCenter: "4711"
---
apiVersion: vraform/v1
kind: LocalUser
metadata:
  name: auditor
spec:
  firstName: Audit
  lastName: Account
  email: audit@example.com
  password: { fromEnv: AUDITOR_PASSWORD }
---
apiVersion: vraform/v1
kind: CustomGroup
metadata:
  name: auditors
spec:
  members: [auditor@vsphere.local, alice@corp.example.com]
