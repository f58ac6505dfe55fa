apiVersion: vraform/v1
kind: Deployment
metadata:
  name: web-${each.n}
  forEach: { n: [1, 2, 3, 4, 5] }
spec: { catalogItem: Web server, businessGroup: Web }
---
apiVersion: vraform/v1
kind: Deployment
metadata: { name: ledger }
spec: { catalogItem: Database, businessGroup: Finance }
---
apiVersion: vraform/v1
kind: Deployment
metadata: { name: test-data }
spec: { catalogItem: Database, businessGroup: Development }
