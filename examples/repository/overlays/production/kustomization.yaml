apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: acms
resources:
  - ../../base
  - nodes.yaml
  - order-entry.yaml
patches:
  # One node first, then a quarter at a time. A failure halts the rest.
  - target: { kind: AcmsConfig }
    patch: |-
      - { op: add, path: /spec/rollout, value: { canary: 1, batchSize: 25% } }
