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
{{- if and .maxSize (ne .maxSize "none") -}}
{{- if ge (include "acms.bytes" .maxSize | int64) (include "acms.bytes" .size | int64) -}}
{{- fail "journal.maxSize must be less than journal.size, or the volume fills before a run is dropped." -}}
{{- end -}}
{{- end -}}
{{- end -}}
{{- if and (.Values.traps).enabled (not (.Values.traps).communitySecret) -}}
{{- fail "traps.communitySecret must name a Secret whose key `community` holds the SNMP community." -}}
{{- end -}}
{{- if (.Values.viewer).enabled -}}
{{- if not .Values.viewer.tokenSecret -}}
{{- fail "viewer.tokenSecret must name a Secret whose key `token` holds what readers sign in with." -}}
{{- end -}}
{{- if hasKey .Values.shards "viewer" -}}
{{- fail "A shard named viewer would have the name of the viewer's Deployment. Rename the shard." -}}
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
