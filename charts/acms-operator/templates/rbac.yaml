{{- if .Values.rbac.create }}
{{- $watched := ternary "" (.Values.watch.namespace | default .Release.Namespace) .Values.watch.allNamespaces }}
{{- $operator := list (dict "kind" "ServiceAccount" "name" (include "acms.serviceAccount" .) "namespace" .Release.Namespace) }}
{{- include "acms.role" (dict "root" . "suffix" "" "namespace" $watched "subjects" $operator "rules" (include "acms.fleetRules" .)) }}
{{- include "acms.role" (dict "root" . "suffix" "-leases" "namespace" .Release.Namespace "subjects" $operator "rules" (include "acms.leaseRules" .)) }}
{{- include "acms.role" (dict "root" . "suffix" "-auditor" "namespace" $watched "subjects" .Values.rbac.auditors "rules" (include "acms.auditorRules" .)) }}
{{- end }}
