id: FileServer
name: File server
status: PUBLISHED
components:
  files:
    type: Infrastructure.CatalogItem.Machine.Virtual.vSphere
    data:
      memory: { fixed: 2048 }
      storage: { fixed: 100 }
      disks: [{ capacity: 100, storage_reservation_policy: replicated }]
