apiVersion: acmsoperator.io/v1alpha1
kind: AcmsConfig
metadata: { name: baseline }
spec:
  nodeSelector: {}
  parameters: { max_logins: 30, total_entity_slots: 40 }
  collections:
    - { entity: exc, name: ORDERS, class: runtime, state: enabled }
