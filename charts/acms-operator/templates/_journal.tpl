{{/* A size such as 1.5Gi or 500M, in bytes. */}}
{{- define "acms.bytes" -}}
{{- $units := dict "M" 1e6 "G" 1e9 "T" 1e12 "Mi" 1048576 "Gi" 1073741824 "Ti" 1099511627776 -}}
{{- mulf (regexFind "^[0-9.]+" .) (get $units (regexFind "[A-Za-z]+$" .)) | int64 -}}
{{- end }}

{{/* The rest of the volume is for the file system itself, and for the runs that are being written. */}}
{{- define "acms.journalMaxSize" -}}
{{- $kibibytes := div (mul (include "acms.bytes" .Values.journal.size) 3) 4096 -}}
{{- $fitting := ternary (printf "%dMi" (div $kibibytes 1024)) (printf "%dKi" $kibibytes) (ge $kibibytes 10240) -}}
{{- .Values.journal.maxSize | default $fitting -}}
{{- end }}
