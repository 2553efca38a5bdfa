# What every node has, in every environment.
apiVersion: acmsoperator.io/v1alpha1
kind: AcmsConfig
metadata:
  name: standard
  namespace: acms
spec:
  nodeSelector: {}
  prune: [traps]
  interfaces: { snmp: enabled }
  parameters:
    max_logins: 30
    security_audit_level: warn,error,fatal
  collections:
    - { entity: acc, class: runtime, state: enabled }
  traps:
    - { entity: acc, parameter: exists, min: 1, severity: fatal }
    - { entity: exc, parameter: exists, min: 1, severity: error }
  errorFilters:
    - name: ACMSACC-W-AUDSYSSTARTS
