{{- if .Values.alerts.enabled }}
{{- if not .Values.serviceMonitor.enabled }}
{{- fail "The alert rules match labels that the ServiceMonitor sets. Set serviceMonitor.enabled too." }}
{{- end }}
{{- $own := printf "namespace=%q,service=\"%s-metrics\"" .Release.Namespace (include "acms.name" .) }}
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  name: {{ include "acms.name" . }}
  namespace: {{ .Release.Namespace | quote }}
  labels:
    {{- merge (include "acms.labels" . | fromYaml) .Values.alerts.labels | toYaml | nindent 4 }}
spec:
  groups:
    - name: {{ include "acms.name" . }}
      rules:
        {{- range include "acms.deployments" . | fromJsonArray }}
        - alert: AcmsOperatorHasNoLeader
          expr: absent(acms_operator_leader{ {{- $own }},shard={{ .name | default "" | quote }}} == 1)
          for: 5m
          labels: { severity: critical, deployment: {{ .fullname }} }
          annotations:
            summary: No pod of {{ .fullname }} holds its Lease, so its nodes are neither audited nor repaired.
        {{- end }}
        - alert: AcmsConfigStalled
          expr: max by (namespace, config_namespace, config, reason) (acms_operator_config_stalled{ {{- $own }}}) > 0
          for: 5m
          labels: { severity: warning }
          annotations:
            summary: {{ "AcmsConfig {{ $labels.config_namespace }}/{{ $labels.config }} needs a person: {{ $labels.reason }}." | quote }}
        - alert: AcmsWritesFailing
          expr: sum by (namespace) (increase(acms_operator_writes_total{ {{- $own }},result="failed"}[30m])) > 0
          labels: { severity: warning }
          annotations:
            summary: Writes to ACMS nodes have failed in the last 30 minutes. See the events of the AcmsNodes.
        - alert: AcmsNodesUnread
          expr: sum by (namespace) (acms_operator_nodes{ {{- $own }},state="Unknown"}) > 0
          for: 15m
          labels: { severity: warning }
          annotations:
            summary: {{ "{{ $value }} ACMS nodes cannot be read in full, so their drift is unknown." | quote }}
        - alert: AcmsNodesDrifted
          expr: sum by (namespace) (acms_operator_nodes{ {{- $own }},state="Drifted"}) > 0
          for: 30m
          labels: { severity: warning }
          annotations:
            summary: {{ "{{ $value }} ACMS nodes differ from their configs. See their AcmsDriftReports." | quote }}
        - alert: AcmsRestartPending
          expr: sum by (namespace) (acms_operator_nodes{ {{- $own }},state="PendingRestart"}) > 0
          for: 7d
          labels: { severity: info }
          annotations:
            summary: {{ "{{ $value }} ACMS nodes hold stored values that still await a restart." | quote }}
{{- end }}
