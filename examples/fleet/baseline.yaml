# yaml-language-server: $schema=../../schema/acms.schema.json
# What every node has, running and stored.
apiVersion: acmsoperator.io/v1alpha1
kind: AcmsConfig
metadata:
  name: baseline
spec:
  nodeSelector: {}
  prune: [traps]
  interfaces: { snmp: enabled }
  parameters:
    max_logins: 30
    security_audit_level: warn,error,fatal
    total_entity_slots: 40 # Not dynamic: stored now, in force after a restart.
  collections:
    - { entity: '*', class: error, state: enabled }
  traps:
    - { entity: acc, parameter: exists, min: 1, severity: fatal }
  errorFilters:
    - name: ACMSACC-W-AUDSYSSTARTS
