id: Linux
name: Linux
status: PUBLISHED
components:
  vm:
    type: Infrastructure.CatalogItem.Machine.Virtual.vSphere
    data:
      memory: { min: 2048, max: 8192 }
      storage: { fixed: 20 }
