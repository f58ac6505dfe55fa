id: WebServer
name: Web server
status: PUBLISHED
components:
  web:
    type: Infrastructure.CatalogItem.Machine.Virtual.vSphere
    data:
      memory: { min: 4096, max: 8192 }
      storage: { fixed: 40 }
      reservation_policy: gold
      nics: [{ network_profile: front }]
