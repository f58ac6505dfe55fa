# yaml-language-server: $schema=../../../../schemas/manifest.json
apiVersion: vraform/v1
kind: Tenant
metadata:
  name: research
spec:
  displayName: Research
  contactEmail: cloud@example.com
---
apiVersion: vraform/v1
kind: IdentityStore
metadata:
  name: corp.example.com
spec:
  tenant: research
  type: ad
  url: ldaps://dc1.corp.example.com:636
  userNameDn: cn=vra,ou=services,dc=corp,dc=example,dc=com
  password: { fromEnv: BIND_PASSWORD }
  userBaseSearchDns: ["ou=people,dc=corp,dc=example,dc=com"]
  groupBaseSearchDns: ["ou=groups,dc=corp,dc=example,dc=com"]
---
# The user who runs ../research.
apiVersion: vraform/v1
kind: RoleAssignment
metadata:
  name: admin@corp.example.com
spec:
  tenant: research
  roles:
    - CSP_TENANT_ADMIN
    - COM_VMWARE_IAAS_IAAS_ADMINISTRATOR
    - COMPOSITION_SERVICE_INFRASTRUCTURE_ARCHITECT
