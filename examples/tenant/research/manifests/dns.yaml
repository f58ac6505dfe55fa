# yaml-language-server: $schema=../../../../schemas/manifest.json
apiVersion: vraform/v1
kind: Subscription
metadata:
  name: register-dns
spec:
  topic: Machine provisioning
  workflow: Register in DNS
  when:
    all:
      - { field: data~lifecycleState~state, equals: VMPSMasterWorkflow32.MachineProvisioned }
      - { field: data~lifecycleState~phase, equals: POST }
