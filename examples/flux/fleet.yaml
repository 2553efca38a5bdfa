# Applies the production overlay of a repository laid out as ../repository is.
apiVersion: source.toolkit.fluxcd.io/v1
kind: GitRepository
metadata:
  name: acms-fleet
  namespace: flux-system
spec:
  url: https://git.example.com/operations/acms-fleet.git
  ref: { branch: main }
  interval: 1m
---
apiVersion: kustomize.toolkit.fluxcd.io/v1
kind: Kustomization
metadata:
  name: acms-fleet
  namespace: flux-system
spec:
  sourceRef: { kind: GitRepository, name: acms-fleet }
  path: overlays/production
  interval: 10m
  # Also covers the first attempts, made before the chart has installed the CRDs.
  retryInterval: 1m
  # Deleting a resource leaves the nodes as they are.
  prune: true
  # Healthy once every config and node is Ready, and failed as soon as one is Stalled. Flux reads
  # those conditions by itself. Allow for the longest rollout. A suspended node, and drift in audit
  # mode, are not Ready either: where you expect them, name the enforcing configs in healthChecks instead.
  wait: true
  timeout: 15m
