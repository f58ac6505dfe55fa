manifests: [main.yaml]
vars: { quota: 1 }
environments:
  prod: { tenant: acme, vars: { quota: 5 } }
owns: [Reservation/old-*]
protect: [Reservation/web]
maxDeletes: 3
