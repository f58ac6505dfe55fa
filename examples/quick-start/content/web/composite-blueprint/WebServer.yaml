id: WebServer
name: Web Server
description: nginx on a Linux clone
status: PUBLISHED
components:
  web:
    type: Infrastructure.CatalogItem.Machine.Virtual.vSphere
    data:
      action: { fixed: FullClone }
      cpu: { default: 2, min: 1, max: 4 }
      memory: { default: 2048, min: 1024, max: 8192 }
      source_machine_name: { fixed: linux-template }
  nginx:
    type: Software.Nginx
    data:
      host: ${_resource~web}
      port: { default: 443 }
