# yaml-language-server: $schema=../../../schemas/manifest.json
apiVersion: vraform/v1
kind: Service
metadata:
  name: Linux
spec:
  description: Linux servers, for every team
