# yaml-language-server: $schema=../../../schemas/manifest.json
apiVersion: vraform/v1
kind: BusinessGroup
metadata:
  name: team-${each.team.name}
  forEach:
    team: ${var.teams}
spec:
  managerEmails: ["${each.team.lead}"]
  members:
    managers: ["${each.team.lead}"]
