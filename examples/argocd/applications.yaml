apiVersion: argoproj.io/v1alpha1
kind: Application
metadata:
  name: acms-operator
  namespace: argocd
spec:
  project: default
  destination: { name: in-cluster, namespace: acms }
  source:
    repoURL: https://git.example.com/mirrors/acms-operator.git
    targetRevision: main
    path: charts/acms-operator
    helm:
      valuesObject:
        image: { repository: registry.example.com/acms-operator }
        rbac: { secretNames: [acms-ssh] }
        journal: { persistent: true }
      fileParameters:
        # Commit your site's copy to the mirror, beside Chart.yaml.
        - { name: idl, path: ACMSMGMT_RPC.X }
  syncPolicy:
    automated: { prune: true }
    syncOptions: [CreateNamespace=true]
---
# The production overlay of a repository laid out as ../repository is.
apiVersion: argoproj.io/v1alpha1
kind: Application
metadata:
  name: acms-fleet
  namespace: argocd
spec:
  project: default
  destination: { name: in-cluster, namespace: acms }
  source:
    repoURL: https://git.example.com/operations/acms-fleet.git
    targetRevision: main
    path: overlays/production
  syncPolicy:
    # Deleting a resource leaves the nodes as they are.
    automated: { prune: true, selfHeal: true }
    # The first attempts may come before the chart has installed the CRDs.
    retry: { limit: 10 }
