{{- if (.Values.viewer).enabled }}
{{- $viewer := .Values.viewer }}
{{- $service := $viewer.service | default dict }}
{{- $name := printf "%s-viewer" (include "acms.name" .) }}
{{- /* A name of its own, so that none of the operator's Services or its ServiceMonitor selects it. */}}
{{- $selector := dict "app.kubernetes.io/name" "acms-viewer" "app.kubernetes.io/instance" .Release.Name }}
{{- $labels := merge (dict) $selector (include "acms.labels" . | fromYaml) }}
{{- $metadata := dict "name" $name "namespace" .Release.Namespace "labels" $labels }}
{{- $scheme := ternary "http" "https" (empty $viewer.tlsSecret) }}
apiVersion: v1
kind: ServiceAccount
metadata:
  {{- toYaml $metadata | nindent 2 }}
---
apiVersion: v1
kind: Service
metadata:
  {{- toYaml $metadata | nindent 2 }}
  {{- with $service.annotations }}
  annotations:
    {{- toYaml . | nindent 4 }}
  {{- end }}
spec:
  type: {{ $service.type | default "ClusterIP" }}
  selector:
    {{- toYaml $selector | nindent 4 }}
  ports:
    - name: {{ $scheme }}
      port: {{ $service.port | default 8080 }}
      targetPort: web
---
apiVersion: apps/v1
kind: Deployment
metadata:
  {{- toYaml $metadata | nindent 2 }}
spec:
  replicas: 1
  selector:
    matchLabels:
      {{- toYaml $selector | nindent 6 }}
  template:
    metadata:
      labels:
        {{- merge (dict) $selector .Values.podLabels | toYaml | nindent 8 }}
      {{- with .Values.podAnnotations }}
      annotations:
        {{- toYaml . | nindent 8 }}
      {{- end }}
    spec:
      serviceAccountName: {{ $name }}
      {{- include "acms.podSettings" . | nindent 6 }}
      containers:
        - name: viewer
          image: {{ include "acms.image" . | quote }}
          imagePullPolicy: {{ .Values.image.pullPolicy }}
          args:
            - serve
            - --from-operator
            - --listen=:8080
            - --token-file=/etc/acms-viewer/token/token
            - --history=/var/lib/acms-viewer/history.json
            {{- if .Values.watch.allNamespaces }}
            - --all-namespaces
            {{- else if .Values.watch.namespace }}
            - --namespace={{ .Values.watch.namespace }}
            {{- end }}
            {{- if $viewer.tlsSecret }}
            - --tls-cert=/etc/acms-viewer/tls/tls.crt
            - --tls-key=/etc/acms-viewer/tls/tls.key
            {{- end }}
            {{- $inside := list $name (printf "%s.%s" $name .Release.Namespace) (printf "%s.%s.svc" $name .Release.Namespace) }}
            {{- range concat $inside ($viewer.hosts | default list) }}
            - {{ printf "--allow-host=%s" . | quote }}
            {{- end }}
          ports:
            - name: web
              containerPort: 8080
          livenessProbe:
            httpGet: { path: /healthz, port: web, scheme: {{ upper $scheme }} }
            initialDelaySeconds: 10
            periodSeconds: 20
            timeoutSeconds: 10
          readinessProbe:
            httpGet: { path: /healthz, port: web, scheme: {{ upper $scheme }} }
            timeoutSeconds: 5
          securityContext:
            {{- toYaml .Values.securityContext | nindent 12 }}
          resources:
            {{- toYaml ($viewer.resources | default .Values.resources) | nindent 12 }}
          volumeMounts:
            - { name: history, mountPath: /var/lib/acms-viewer }
            - { name: token, mountPath: /etc/acms-viewer/token, readOnly: true }
            {{- if $viewer.tlsSecret }}
            - { name: tls, mountPath: /etc/acms-viewer/tls, readOnly: true }
            {{- end }}
      volumes:
        - name: history
          emptyDir: { sizeLimit: 64Mi }
        - name: token
          secret:
            secretName: {{ $viewer.tokenSecret | quote }}
            items: [{ key: token, path: token }]
        {{- with $viewer.tlsSecret }}
        - name: tls
          secret:
            secretName: {{ quote . }}
        {{- end }}
{{- end }}
