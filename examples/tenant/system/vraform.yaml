manifests: [manifests]
