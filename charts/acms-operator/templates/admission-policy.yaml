{{- if and .Values.crds.install .Values.admissionPolicy.enabled }}
{{ .Files.Get "files/crds/admission-policy.yaml" }}
{{- end }}
