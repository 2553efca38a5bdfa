{{/* The name of the release's namespaced objects. Short enough to take a shard's name and a suffix. */}}
{{- define "acms.name" -}}
{{- $name := ternary .Release.Name (printf "%s-%s" .Release.Name .Chart.Name) (contains .Chart.Name .Release.Name) -}}
{{- .Values.fullnameOverride | default $name | trunc 40 | trimSuffix "-" -}}
{{- end }}

{{/* The name of its objects outside its namespace, where a release of the same name may have its own. */}}
{{- define "acms.qualifiedName" -}}
{{ include "acms.name" . }}:{{ .Release.Namespace }}
{{- end }}

{{- define "acms.serviceAccount" -}}
{{ .Values.serviceAccount.name | default (include "acms.name" .) }}
{{- end }}

{{- define "acms.image" -}}
{{- with .Values.image -}}
{{ .repository }}{{ if .digest }}@{{ .digest }}{{ else }}:{{ .tag | default $.Chart.AppVersion }}{{ end }}
{{- end }}
{{- end }}

{{- define "acms.selectorLabels" -}}
app.kubernetes.io/name: {{ .Chart.Name }}
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end }}

{{- define "acms.labels" -}}
{{ include "acms.selectorLabels" . }}
app.kubernetes.io/version: {{ .Chart.AppVersion | quote }}
app.kubernetes.io/managed-by: {{ .Release.Service }}
helm.sh/chart: {{ printf "%s-%s" .Chart.Name .Chart.Version | replace "+" "_" | trunc 63 }}
{{- end }}

{{/*
One entry for each Deployment, as JSON: `fullname`, which also names its Lease, and for a shard its
`name` and `selector`.
*/}}
{{- define "acms.deployments" -}}
{{- $name := include "acms.name" . -}}
{{- $entries := list -}}
{{- range $shard, $settings := .Values.shards -}}
{{- $entries = append $entries (dict "fullname" (printf "%s-%s" $name $shard) "name" $shard "selector" $settings.selector) -}}
{{- end -}}
{{- $entries | default (list (dict "fullname" $name)) | toJson -}}
{{- end }}
