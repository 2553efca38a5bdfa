{{/* Refuses values that are each valid but cannot work together. */}}
{{- define "acms.checks" -}}
{{- if and .Values.watch.allNamespaces .Values.watch.namespace -}}
{{- fail "watch.namespace and watch.allNamespaces exclude each other. Set one of them." -}}
{{- end -}}
{{- if not (or .Values.serviceAccount.create .Values.serviceAccount.name) -}}
{{- fail "serviceAccount.create is false, so serviceAccount.name must name an existing account." -}}
{{- end -}}
{{- with .Values.journal -}}
{{- if and .persistent (eq .accessMode "ReadWriteOnce") (gt (int $.Values.replicas) 1) -}}
{{- fail "Replicas share the journal's volume. Set journal.accessMode to ReadWriteMany, or replicas to 1." -}}
{{- end -}}
{{- end -}}
{{- $owners := dict -}}
{{- range $shard, $settings := .Values.shards -}}
{{- $selector := nospace $settings.selector -}}
{{- if hasKey $owners $selector -}}
{{- fail (printf "Shards %s and %s have the same selector. A node must belong to one shard only." (get $owners $selector) $shard) -}}
{{- end -}}
{{- $_ := set $owners $selector $shard -}}
{{- end -}}
{{- end }}
