# yaml-language-server: $schema=../../../schemas/manifest.json
apiVersion: vraform/v1
kind: ReservationPolicy
metadata:
  name: gold
spec:
  description: Clusters with all-flash storage
---
apiVersion: vraform/v1
kind: ReservationPolicy
metadata:
  name: replicated
spec:
  type: storage
  description: Datastores that replicate to the second site
