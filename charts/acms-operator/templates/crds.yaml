{{- /* Templates, because Helm never upgrades a chart's crds/ folder. Their annotations keep them on uninstall. */ -}}
{{- if .Values.crds.install }}
{{- range $path, $_ := .Files.Glob "files/crds/acms*.yaml" }}
---
{{ $.Files.Get $path }}
{{- end }}
{{- end }}
