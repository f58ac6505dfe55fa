# yaml-language-server: $schema=../../../schemas/manifest.json
apiVersion: vraform/v1
kind: ContentPackage
metadata:
  name: web-blueprints
spec:
  description: Web tier blueprints
  source: ../content/web
