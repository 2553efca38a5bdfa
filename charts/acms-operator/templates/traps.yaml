{{- if (.Values.traps).enabled }}
{{- $service := .Values.traps.service | default dict }}
apiVersion: v1
kind: Service
metadata:
  name: {{ include "acms.name" . }}-traps
  namespace: {{ .Release.Namespace | quote }}
  labels:
    {{- include "acms.labels" . | nindent 4 }}
  {{- with $service.annotations }}
  annotations:
    {{- toYaml . | nindent 4 }}
  {{- end }}
spec:
  type: {{ $service.type | default "LoadBalancer" }}
  {{- /* A trap is matched to its node by the sender's address, which any other policy would replace. */}}
  externalTrafficPolicy: Local
  {{- with $service.sourceRanges }}
  loadBalancerSourceRanges: {{ toJson . }}
  {{- end }}
  selector:
    {{- include "acms.selectorLabels" . | nindent 4 }}
  ports:
    - name: traps
      protocol: UDP
      port: {{ $service.port | default 162 }}
      targetPort: traps
{{- end }}
