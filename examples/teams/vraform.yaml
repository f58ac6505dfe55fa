manifests: [manifests]
varFiles: [teams.yaml]
environments: # give each its url and tenant; without them, VRA_URL and VRA_TENANT say where
  dev:
    vars: { net: "10.20", storageGB: 100 }
  prod:
    vars: { net: "10.120", storageGB: 500 }
owns: # a team that is taken out of teams.yaml is deleted
  - BusinessGroup/team-*
  - NetworkProfile/team-*
  - Reservation/team-*
  - Entitlement/team-*
