manifests: [manifests]
owns:
  - Deployment/web-*
maxDeletes: 12 # enough for --destroy
