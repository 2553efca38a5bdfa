# yaml-language-server: $schema=../../schema/acms.schema.json
# What production has on top of the baseline. The higher priority wins, field by field.
apiVersion: acmsoperator.io/v1alpha1
kind: AcmsConfig
metadata:
  name: production
spec:
  nodeSelector:
    matchLabels: { env: prod }
  priority: 10
  rollout: { canary: 1, batchSize: 50% }
  parameters:
    security_audit_level: F
  collections:
    - entity: exc
      name: ORDERS
      class: runtime
      state: enabled
      storage: { state: enabled, interval: 300, location: 'DKA0:[ACMS]SNAP.DAT' }
  system:
    tsc: { max_logins: 200 }
