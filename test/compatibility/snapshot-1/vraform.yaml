manifests: [main.yaml]
