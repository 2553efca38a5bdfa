{{- if .Values.journal.persistent }}
{{- range include "acms.deployments" . | fromJsonArray }}
---
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: {{ .fullname }}-journal
  namespace: {{ $.Release.Namespace | quote }}
  labels:
    {{- include "acms.labels" $ | nindent 4 }}
  annotations:
    helm.sh/resource-policy: keep
    argocd.argoproj.io/sync-options: Prune=false,Delete=false
spec:
  {{- with $.Values.journal }}
  accessModes: [{{ .accessMode }}]
  {{- with .storageClass }}
  storageClassName: {{ quote . }}
  {{- end }}
  resources:
    requests:
      storage: {{ .size }}
  {{- end }}
{{- end }}
{{- end }}
