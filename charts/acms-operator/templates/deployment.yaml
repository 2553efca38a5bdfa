{{- include "acms.checks" . }}
{{- range $shard := include "acms.deployments" . | fromJsonArray }}
{{- with $ }}
{{- $hasProtocol := or .Values.idl .Values.aliases }}
{{- $hasTraps := (.Values.traps).enabled }}
{{- /* Unsharded pods carry the label too, so that no Deployment's selector matches another's pods. */}}
{{- $shardLabel := printf "acmsoperator.io/shard: %q" ($shard.name | default "") }}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: {{ $shard.fullname }}
  namespace: {{ .Release.Namespace | quote }}
  labels:
    {{- include "acms.labels" . | nindent 4 }}
    {{ $shardLabel }}
spec:
  replicas: {{ .Values.replicas }}
  {{- if and .Values.journal.persistent (eq .Values.journal.accessMode "ReadWriteOnce") }}
  {{- /* The old pod must give up the volume first. Unlike Recreate, an upgrade can switch to this. */}}
  strategy:
    rollingUpdate: { maxSurge: 0, maxUnavailable: 1 }
  {{- end }}
  selector:
    matchLabels:
      {{- include "acms.selectorLabels" . | nindent 6 }}
      {{ $shardLabel }}
  template:
    metadata:
      labels:
        {{- merge (include "acms.selectorLabels" . | fromYaml) .Values.podLabels | toYaml | nindent 8 }}
        {{ $shardLabel }}
      {{- if or $hasProtocol .Values.podAnnotations }}
      annotations:
        {{- if $hasProtocol }}
        checksum/protocol: {{ list .Values.idl .Values.aliases | toJson | sha256sum | quote }}
        {{- end }}
        {{- with .Values.podAnnotations }}
        {{- toYaml . | nindent 8 }}
        {{- end }}
      {{- end }}
    spec:
      serviceAccountName: {{ include "acms.serviceAccount" . }}
      {{- include "acms.podSettings" . | nindent 6 }}
      containers:
        - name: operator
          image: {{ include "acms.image" . | quote }}
          imagePullPolicy: {{ .Values.image.pullPolicy }}
          args:
            - operator
            - --listen=:8080
            - --lease={{ include "acms.name" . }}
            - --journal=/var/lib/acms-operator/journal
            {{- with .Values.journal.maxAge }}
            - --journal-max-age={{ . }}
            {{- end }}
            - --journal-max-size={{ include "acms.journalMaxSize" . }}
            {{- if .Values.watch.allNamespaces }}
            - --all-namespaces
            {{- else if .Values.watch.namespace }}
            - --namespace={{ .Values.watch.namespace }}
            {{- end }}
            {{- if $shard.name }}
            - --shard={{ $shard.name }}
            - {{ printf "--selector=%s" $shard.selector | quote }}
            {{- end }}
            {{- if .Values.idl }}
            - --idl=/etc/acms-operator/ACMSMGMT_RPC.X
            {{- end }}
            {{- if .Values.aliases }}
            - --aliases=/etc/acms-operator/aliases
            {{- end }}
            {{- if $hasTraps }}
            - --trap-listen=:1162
            - --trap-community-file=/etc/acms-traps/community
            {{- /* A trap reaches any one pod, which passes it on. This headless Service names them all. */}}
            - --trap-peers={{ include "acms.name" . }}-metrics.{{ .Release.Namespace }}.svc
            {{- end }}
            {{- range $name, $value := .Values.operator }}
            - --{{ kebabcase $name }}={{ toJson $value | trimAll "\"" }}
            {{- end }}
            {{- range .Values.extraArgs }}
            - {{ quote . }}
            {{- end }}
          {{- with .Values.env }}
          env:
            {{- toYaml . | nindent 12 }}
          {{- end }}
          ports:
            - name: http
              containerPort: 8080
            {{- if $hasTraps }}
            - name: traps
              containerPort: 1162
              protocol: UDP
            {{- end }}
          livenessProbe:
            httpGet: { path: /healthz, port: http }
            initialDelaySeconds: 10
            periodSeconds: 20
            timeoutSeconds: 10
          readinessProbe:
            httpGet: { path: /readyz, port: http }
            timeoutSeconds: 5
          securityContext:
            {{- toYaml .Values.securityContext | nindent 12 }}
          resources:
            {{- toYaml .Values.resources | nindent 12 }}
          volumeMounts:
            - name: journal
              mountPath: /var/lib/acms-operator
            {{- if $hasProtocol }}
            - name: protocol
              mountPath: /etc/acms-operator
              readOnly: true
            {{- end }}
            {{- if $hasTraps }}
            - name: traps
              mountPath: /etc/acms-traps
              readOnly: true
            {{- end }}
      volumes:
        - name: journal
          {{- if .Values.journal.persistent }}
          persistentVolumeClaim:
            claimName: {{ $shard.fullname }}-journal
          {{- else }}
          emptyDir:
            sizeLimit: {{ .Values.journal.size }}
          {{- end }}
        {{- if $hasProtocol }}
        - name: protocol
          configMap:
            name: {{ include "acms.name" . }}-protocol
        {{- end }}
        {{- if $hasTraps }}
        - name: traps
          secret:
            secretName: {{ .Values.traps.communitySecret | quote }}
            items: [{ key: community, path: community }]
        {{- end }}
{{- end }}
{{- end }}
