# yaml-language-server: $schema=../../../../schemas/manifest.json
apiVersion: vraform/v1
kind: MachinePrefix # vRA 7.5 and later
metadata:
  name: web-
spec:
  digits: 3
