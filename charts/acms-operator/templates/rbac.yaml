{{- if .Values.rbac.create }}
{{- $watched := ternary "" (.Values.watch.namespace | default .Release.Namespace) .Values.watch.allNamespaces }}
{{- $operator := list (dict "kind" "ServiceAccount" "name" (include "acms.serviceAccount" .) "namespace" .Release.Namespace) }}
{{- $auditors := .Values.rbac.auditors | default list }}
{{- if (.Values.viewer).enabled }}
{{- $auditors = append $auditors (dict "kind" "ServiceAccount" "name" (printf "%s-viewer" (include "acms.name" .)) "namespace" .Release.Namespace) }}
{{- end }}
{{- include "acms.role" (dict "root" . "suffix" "" "namespace" $watched "subjects" $operator "rules" (include "acms.fleetRules" .)) }}
{{- include "acms.role" (dict "root" . "suffix" "-leases" "namespace" .Release.Namespace "subjects" $operator "rules" (include "acms.leaseRules" .)) }}
{{- include "acms.role" (dict "root" . "suffix" "-auditor" "namespace" $watched "subjects" $auditors "rules" (include "acms.auditorRules" .)) }}
{{- include "acms.role" (dict "root" . "suffix" "-auditor-leases" "namespace" .Release.Namespace "subjects" $auditors "rules" (include "acms.auditorLeaseRules" .)) }}
{{- include "acms.role" (dict "root" . "suffix" "-on-call" "namespace" $watched "subjects" (.Values.rbac.onCall | default list) "rules" (include "acms.onCallRules" .)) }}
{{- end }}
