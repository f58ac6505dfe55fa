# yaml-language-server: $schema=../../../../schemas/manifest.json
apiVersion: vraform/v1
kind: ContentPackage
metadata:
  name: web-blueprints
spec:
  source: ../content/web
---
apiVersion: vraform/v1
kind: Deployment
metadata:
  name: web-1
spec:
  catalogItem: Web Server
  businessGroup: Web
  reasons: Front end of the new shop
  inputs:
    web: { cpu: 2 }
  power: on
  leaseEnd: 2040-06-30
