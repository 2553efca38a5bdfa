{{- /* binaryData, because a file copied from OpenVMS need not be valid YAML text. */ -}}
{{- if or .Values.idl .Values.aliases }}
apiVersion: v1
kind: ConfigMap
metadata:
  name: {{ include "acms.name" . }}-protocol
  namespace: {{ .Release.Namespace | quote }}
  labels:
    {{- include "acms.labels" . | nindent 4 }}
binaryData:
  {{- with .Values.idl }}
  ACMSMGMT_RPC.X: {{ b64enc . | quote }}
  {{- end }}
  {{- with .Values.aliases }}
  aliases: {{ b64enc . | quote }}
  {{- end }}
{{- end }}
