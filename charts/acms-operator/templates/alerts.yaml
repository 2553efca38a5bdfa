{{- if .Values.alerts.enabled }}
{{- if not .Values.serviceMonitor.enabled }}
{{- fail "The alert rules match labels that the ServiceMonitor sets. Set serviceMonitor.enabled too." }}
{{- end }}
{{- $own := printf "namespace=%q,service=\"%s-metrics\"" .Release.Namespace (include "acms.name" .) }}
{{- $runbook := .Values.alerts.runbookUrl | default "docs/alerts.md" }}
{{- $volume := include "acms.bytes" .Values.journal.size | int64 }}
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
            runbook_url: {{ print $runbook "#acmsoperatorhasnoleader" | quote }}
        {{- /* The ages of the reads vanish with a leader, and with its view of the nodes. */}}
        - alert: AcmsNodeReadsUnknown
          expr: absent(acms_operator_watching{ {{- $own }},shard={{ .name | default "" | quote }}} == 1)
          for: 10m
          labels: { severity: critical, deployment: {{ .fullname }} }
          annotations:
            summary: No pod of {{ .fullname }} follows the AcmsNodes, so their statuses and reports may be out of date.
            runbook_url: {{ print $runbook "#acmsnodereadsunknown" | quote }}
        {{- end }}
        - alert: AcmsNodeReadsStale
          expr: >-
            count by (namespace) (
              acms_operator_node_read_age_seconds{ {{- $own }}}
              > 2 * acms_operator_node_interval_seconds{ {{- $own }}} + 60
            )
          for: 10m
          labels: { severity: warning }
          annotations:
            summary: {{ "{{ $value }} ACMS nodes have missed two reads in a row, so their statuses may be out of date." | quote }}
            runbook_url: {{ print $runbook "#acmsnodereadsstale" | quote }}
        - alert: AcmsNodesStalled
          expr: sum by (namespace, reason) (acms_operator_nodes_stalled{ {{- $own }}}) > 0
          for: 5m
          labels: { severity: warning }
          annotations:
            summary: {{ "{{ $value }} ACMS nodes need a person: {{ $labels.reason }}." | quote }}
            runbook_url: {{ print $runbook "#acmsnodesstalled" | quote }}
        - alert: AcmsNodesFlapping
          expr: sum by (namespace) (acms_operator_nodes_flapping{ {{- $own }}}) > 0
          for: 5m
          labels: { severity: warning }
          annotations:
            summary: {{ "On {{ $value }} ACMS nodes, something keeps changing a value that the operator puts back." | quote }}
            runbook_url: {{ print $runbook "#acmsnodesflapping" | quote }}
        - alert: AcmsReportsFailing
          expr: sum by (namespace) (acms_operator_reports_failing{ {{- $own }}}) > 0
          for: 15m
          labels: { severity: warning }
          annotations:
            summary: {{ "The AcmsDriftReports of {{ $value }} ACMS nodes cannot be written, so they are out of date." | quote }}
            runbook_url: {{ print $runbook "#acmsreportsfailing" | quote }}
        - alert: AcmsConfigStalled
          expr: max by (namespace, config_namespace, config, reason) (acms_operator_config_stalled{ {{- $own }}}) > 0
          for: 5m
          labels: { severity: warning }
          annotations:
            summary: {{ "AcmsConfig {{ $labels.config_namespace }}/{{ $labels.config }} needs a person: {{ $labels.reason }}." | quote }}
            runbook_url: {{ print $runbook "#acmsconfigstalled" | quote }}
        - alert: AcmsWritesFailing
          expr: sum by (namespace) (increase(acms_operator_writes_total{ {{- $own }},result="failed"}[30m])) > 0
          labels: { severity: warning }
          annotations:
            summary: Writes to ACMS nodes have failed in the last 30 minutes. See the events of the AcmsNodes.
            runbook_url: {{ print $runbook "#acmswritesfailing" | quote }}
        - alert: AcmsNodesUnread
          expr: sum by (namespace) (acms_operator_nodes{ {{- $own }},state="Unknown"}) > 0
          for: 15m
          labels: { severity: warning }
          annotations:
            summary: {{ "{{ $value }} ACMS nodes cannot be read in full, so their drift is unknown." | quote }}
            runbook_url: {{ print $runbook "#acmsnodesunread" | quote }}
        - alert: AcmsNodesDrifted
          expr: sum by (namespace) (acms_operator_nodes{ {{- $own }},state="Drifted"}) > 0
          for: 30m
          labels: { severity: warning }
          annotations:
            summary: {{ "{{ $value }} ACMS nodes differ from their configs. See their AcmsDriftReports." | quote }}
            runbook_url: {{ print $runbook "#acmsnodesdrifted" | quote }}
        - alert: AcmsRestartPending
          expr: sum by (namespace) (acms_operator_nodes{ {{- $own }},state="PendingRestart"}) > 0
          for: 7d
          labels: { severity: info }
          annotations:
            summary: {{ "{{ $value }} ACMS nodes hold stored values that still await a restart." | quote }}
            runbook_url: {{ print $runbook "#acmsrestartpending" | quote }}
        - alert: AcmsJournalAppendsFailing
          expr: sum by (namespace, pod) (increase(acms_operator_journal_append_failures_total{ {{- $own }}}[1h])) > 0
          labels: { severity: critical }
          annotations:
            summary: {{ "{{ $labels.pod }} has failed to write its journal, and sends no write to a node without it." | quote }}
            runbook_url: {{ print $runbook "#acmsjournalappendsfailing" | quote }}
        {{- /* An emptyDir shows the free space of the whole disk, yet its pod is evicted at journal.size. */}}
        - alert: AcmsJournalVolumeFilling
          expr: >-
            min by (namespace, pod) (acms_operator_journal_volume_free_bytes{ {{- $own }}}) < {{ div $volume 10 }}
            or max by (namespace, pod) (acms_operator_journal_size_bytes{ {{- $own }}}) > {{ sub $volume (div $volume 10) }}
          for: 15m
          labels: { severity: warning }
          annotations:
            summary: {{ "The journal of {{ $labels.pod }} has less than a tenth of its volume left." | quote }}
            runbook_url: {{ print $runbook "#acmsjournalvolumefilling" | quote }}
        - alert: AcmsJournalOverLimit
          expr: >-
            max by (namespace, pod) (
              acms_operator_journal_size_bytes{ {{- $own }}} > acms_operator_journal_size_limit_bytes{ {{- $own }}}
            )
          for: 30m
          labels: { severity: warning }
          annotations:
            summary: {{ "Retention cannot bring the journal of {{ $labels.pod }} within its limit on size." | quote }}
            runbook_url: {{ print $runbook "#acmsjournaloverlimit" | quote }}
{{- end }}
