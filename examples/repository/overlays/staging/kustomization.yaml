apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
# A config selects nodes in its own namespace only, so nothing here can reach production.
namespace: acms-staging
resources:
  - ../../base
  - nodes.yaml
patches:
  - target: { kind: AcmsConfig, name: standard }
    patch: |-
      - { op: replace, path: /spec/parameters/security_audit_level, value: F }
