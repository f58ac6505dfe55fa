manifests: [manifests]
owns:
  - Deployment/web-*
maxDeletes: 14 # enough for --destroy
