manifests: [manifests]
vars:
  quota: 20
owns: # live, matching and not declared: deleted
  - Reservation/web-*
protect: # never deleted or replaced
  - Reservation/web-prod
