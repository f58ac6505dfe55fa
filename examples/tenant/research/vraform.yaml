manifests: [manifests]
owns:
  - Deployment/web-*
