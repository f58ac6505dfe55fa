# yaml-language-server: $schema=../../../../schemas/manifest.json
apiVersion: vraform/v1
kind: CustomForm
metadata:
  name: WebServer # the blueprint's id
spec:
  source: ../forms/web.yaml
