# yaml-language-server: $schema=../../../schemas/manifest.json
apiVersion: vraform/v1
kind: Entitlement
metadata:
  name: team-${each.team.name}
  forEach:
    team: ${var.teams}
spec:
  businessGroup: team-${each.team.name}
  principals: ["${each.team.lead}"]
  services:
    - name: Linux
  actions:
    - name: composition.resource.action.deployment.destroy
