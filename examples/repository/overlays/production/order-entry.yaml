# Wins over `standard`, field by field, on the nodes that take orders.
apiVersion: acmsoperator.io/v1alpha1
kind: AcmsConfig
metadata:
  name: order-entry
  namespace: acms
spec:
  nodeSelector:
    matchLabels: { service: orders }
  priority: 10
  parameters:
    max_logins: 40
  collections:
    - { entity: exc, name: ORDERS, class: runtime, state: enabled }
