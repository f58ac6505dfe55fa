id: WebServer
name: Web Server
status: PUBLISHED
properties:
  _leaseDays: { default: 30, min: 1, max: 365 }
components:
  web:
    type: Infrastructure.CatalogItem.Machine.Virtual.vSphere
    data:
      cpu: { default: 1, min: 1, max: 4 }
      memory: { default: 2048, min: 1024, max: 8192 }
