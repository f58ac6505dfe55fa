id: Database
name: Database
status: PUBLISHED
components:
  db:
    type: Infrastructure.CatalogItem.Machine.Virtual.vSphere
    data:
      memory: { min: 16384, max: 65536 }
      storage: { fixed: 200 }
      nics: [{ network_profile: back }]
