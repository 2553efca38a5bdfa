# The hosts and keys are placeholders. `acmsctl doctor` prints a node's real host key.
apiVersion: acmsoperator.io/v1alpha1
kind: AcmsNode
metadata:
  name: orders1
  namespace: acms
  labels: { service: orders }
spec:
  host: orders1.example.com
  ssh:
    username: ACMSOPS
    secretRef: { name: acms-ssh }
    hostKey: ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIPOf8hhLeVBzBd72steRzau66ZHn0c9GsUZZQMFxUrwf
---
apiVersion: acmsoperator.io/v1alpha1
kind: AcmsNode
metadata:
  name: billing1
  namespace: acms
  labels: { service: billing }
spec:
  host: billing1.example.com
  ssh:
    username: ACMSOPS
    secretRef: { name: acms-ssh }
    hostKey: ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIHdJQkG651xw3YklY6pNzHTXLWwlPCQCADwO/eVc6IVm
