{{- if and .Values.crds.install .Values.admissionPolicy.enabled }}
{{ .Files.Get "files/crds/unknown-fields.yaml" }}
{{- end }}
