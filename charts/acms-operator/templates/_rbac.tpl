{{/*
A role and, if it has subjects, its binding. Takes `root`, `suffix`, `rules` (YAML), `subjects` and
`namespace`; with no namespace the role is cluster-wide.
*/}}
{{- define "acms.role" -}}
{{- $kind := ternary "ClusterRole" "Role" (empty .namespace) -}}
{{- $base := include (ternary "acms.name" "acms.qualifiedName" (eq .namespace .root.Release.Namespace)) .root -}}
{{- $name := printf "%s%s" $base .suffix -}}
{{- $metadata := dict "name" $name "labels" (include "acms.labels" .root | fromYaml) -}}
{{- with .namespace }}{{ $_ := set $metadata "namespace" . }}{{ end }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: {{ $kind }}
metadata:
  {{- toYaml $metadata | nindent 2 }}
rules:
  {{- .rules | trim | nindent 2 }}
{{- with .subjects }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: {{ $kind }}Binding
metadata:
  {{- toYaml $metadata | nindent 2 }}
roleRef:
  apiGroup: rbac.authorization.k8s.io
  kind: {{ $kind }}
  name: {{ $name }}
subjects:
  {{- toYaml . | nindent 2 }}
{{- end }}
{{- end }}

{{- define "acms.fleetRules" }}
- apiGroups: [acmsoperator.io]
  resources: [acmsnodes, acmsconfigs, acmswaivers]
  verbs: [list, watch]
- apiGroups: [acmsoperator.io]
  resources: [acmsnodes/status, acmsconfigs/status, acmswaivers/status]
  verbs: [patch]
{{- /* Where owner references are enforced, to give an old report a new owner takes `delete`. */}}
- apiGroups: [acmsoperator.io]
  resources: [acmsdriftreports]
  verbs: [get, list, watch, create, update, delete]
- apiGroups: ['']
  resources: [events]
  verbs: [create, patch]
- apiGroups: ['']
  resources: [secrets]
  verbs: [get]
  {{- with .Values.rbac.secretNames }}
  resourceNames: {{ toJson . }}
  {{- end }}
{{- end }}

{{/* RBAC cannot narrow `create` to a name. */}}
{{- define "acms.leaseRules" }}
{{- $leases := list (include "acms.name" .) }}
{{- range include "acms.deployments" . | fromJsonArray }}{{ $leases = append $leases .fullname }}{{ end }}
- apiGroups: [coordination.k8s.io]
  resources: [leases]
  verbs: [create]
- apiGroups: [coordination.k8s.io]
  resources: [leases]
  verbs: [get, update]
  resourceNames: {{ uniq $leases | toJson }}
{{- end }}

{{- define "acms.auditorRules" }}
- apiGroups: [acmsoperator.io]
  resources: [acmsnodes, acmsconfigs, acmswaivers, acmsdriftreports]
  verbs: [get, list, watch]
- apiGroups: ['']
  resources: [events]
  verbs: [get, list, watch]
{{- end }}

{{/* A waiver can keep a write from a node, but cannot choose a value or reach a Secret. */}}
{{- define "acms.onCallRules" }}
- apiGroups: [acmsoperator.io]
  resources: [acmswaivers]
  verbs: [get, list, watch, create, update, patch, delete]
{{- end }}

{{/* The Leases say whether the reports are being kept up. RBAC cannot narrow `list` to a name. */}}
{{- define "acms.auditorLeaseRules" }}
- apiGroups: [coordination.k8s.io]
  resources: [leases]
  verbs: [get, list, watch]
{{- end }}
