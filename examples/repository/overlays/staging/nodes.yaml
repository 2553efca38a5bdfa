# The hosts and keys are placeholders. `acmsctl doctor` prints a node's real host key.
apiVersion: acmsoperator.io/v1alpha1
kind: AcmsNode
metadata:
  name: staging1
  namespace: acms
  labels: { service: staging }
spec:
  host: staging1.example.com
  ssh:
    username: ACMSOPS
    secretRef: { name: acms-ssh }
    hostKey: ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIAhI4b9CydTYflVeQjFUx4/CpOe3v5pIelYVnSx1COiy
