# Installs the operator from your mirror of the acms-operator repository.
apiVersion: source.toolkit.fluxcd.io/v1
kind: GitRepository
metadata:
  name: acms-operator
  namespace: flux-system
spec:
  url: https://git.example.com/mirrors/acms-operator.git
  ref: { branch: main }
  interval: 1h
---
apiVersion: helm.toolkit.fluxcd.io/v2
kind: HelmRelease
metadata:
  name: acms-operator
  namespace: flux-system
spec:
  interval: 1h
  releaseName: acms-operator
  targetNamespace: acms
  install: { createNamespace: true }
  chart:
    spec:
      chart: charts/acms-operator
      sourceRef: { kind: GitRepository, name: acms-operator }
  values:
    image: { repository: registry.example.com/acms-operator }
    rbac: { secretNames: [acms-ssh] }
    journal: { persistent: true }
  valuesFrom:
    # kubectl -n flux-system create configmap acms-idl --from-file=ACMSMGMT_RPC.X
    # `literal` needs Flux 2.9. Without it the text is cut at its first comma.
    - { kind: ConfigMap, name: acms-idl, valuesKey: ACMSMGMT_RPC.X, targetPath: idl, literal: true }
