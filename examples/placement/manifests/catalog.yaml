apiVersion: vraform/v1
kind: BusinessGroup
metadata: { name: Web }
spec: {}
---
apiVersion: vraform/v1
kind: ContentPackage
metadata: { name: servers }
spec: { source: ../content }
---
apiVersion: vraform/v1
kind: Service
metadata: { name: Servers }
spec: {}
---
apiVersion: vraform/v1
kind: CatalogItem
metadata:
  name: ${each.item}
  forEach: { item: [Database, File server, Linux, Web server] }
spec: { service: Servers }
---
apiVersion: vraform/v1
kind: Entitlement
metadata:
  name: servers
  forEach: { team: [Development, Finance, Quality Engineering, Web] }
spec:
  businessGroup: ${each.team}
  allUsers: true
  services: [{ name: Servers }]
