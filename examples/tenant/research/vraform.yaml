manifests: [manifests]
owns:
  - Deployment/web-*
maxDeletes: 16 # enough for --destroy
