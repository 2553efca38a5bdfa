# Teaches Argo CD the conditions of AcmsNode, AcmsConfig and AcmsWaiver. Merge it into your argocd-cm:
#   kubectl -n argocd patch configmap argocd-cm --patch-file health.yaml
apiVersion: v1
kind: ConfigMap
metadata:
  name: argocd-cm
  namespace: argocd
data:
  resource.customizations.health.acmsoperator.io_AcmsNode: &health |
    local conditions = {}
    if obj.status and obj.status.observedGeneration == obj.metadata.generation then
      for _, condition in ipairs(obj.status.conditions or {}) do
        conditions[condition.type] = condition
      end
    end

    local ready = conditions.Ready
    if not ready then
      return { status = "Progressing", message = "Waiting for the operator." }
    end

    -- The operator retries these, but waiting alone will not fix them.
    local failing = { Unreachable = true, Unread = true, ApplyFailed = true, NodesFailed = true }

    local status = "Degraded"
    if ready.status == "True" then
      status = "Healthy"
    elseif ready.reason == "Suspended" or ready.reason == "ConfigSuspended" then
      status = "Suspended"
    elseif conditions.Reconciling and not failing[ready.reason] then
      status = "Progressing"
    end
    return { status = status, message = ready.message }
  resource.customizations.health.acmsoperator.io_AcmsConfig: *health
  resource.customizations.health.acmsoperator.io_AcmsWaiver: *health
