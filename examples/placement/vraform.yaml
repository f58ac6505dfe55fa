manifests: [manifests]
vars:
  webPolicy: gold # try `vraform plan --var webPolicy=silver`
