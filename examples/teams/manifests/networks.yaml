# yaml-language-server: $schema=../../../schemas/manifest.json
apiVersion: vraform/v1
kind: NetworkProfile
metadata:
  name: team-${each.team.name}
  forEach:
    team: ${var.teams}
spec:
  type: external
  description: VLAN ${each.team.vlan}
  subnetMask: 255.255.255.0
  gateway: ${var.net}.${each.team.vlan}.1
  ranges:
    - name: servers
      start: ${var.net}.${each.team.vlan}.10
      end: ${var.net}.${each.team.vlan}.99
