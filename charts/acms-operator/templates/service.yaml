apiVersion: v1
kind: Service
metadata:
  name: {{ include "acms.name" . }}-metrics
  namespace: {{ .Release.Namespace | quote }}
  labels:
    {{- include "acms.labels" . | nindent 4 }}
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector:
    {{- include "acms.selectorLabels" . | nindent 4 }}
  ports:
    - name: http
      port: 8080
      targetPort: http
