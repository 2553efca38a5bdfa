image:
  # No image is published. Build the repository's Dockerfile and push it where your cluster pulls.
  repository: acms-operator
  # Empty means the chart's appVersion.
  tag: ''
  # "sha256:...". Wins over the tag.
  digest: ''
  pullPolicy: IfNotPresent
imagePullSecrets: []

# Pods for each shard. One holds the Lease; the others stand by.
replicas: 1

watch:
  # The namespace of your AcmsNodes, AcmsConfigs and SSH Secrets. Empty means the release's.
  namespace: ''
  # Watch every namespace instead, under a ClusterRole.
  allNamespaces: false

# The text of your site's ACMSMGMT_RPC.X: --set-file idl=ACMSMGMT_RPC.X
# Without it, only simulated nodes and nodes with `activeVia: ssh` can be managed.
idl: ''
# The text of an alias file, for names in that IDL that do not bind: --set-file aliases=FILE
aliases: ''

# Flags of `acmsctl operator`, in camel case: concurrency, resync, retryDelay, settle, timeout,
# watchTimeout, leaseDuration, maxDeletes, logLevel. One that is left out keeps the command's default.
#   operator: { resync: 15m, maxDeletes: 0 }
operator: {}
extraArgs: []
env: []

# One Deployment and one Lease for each entry. Every node should match exactly one selector.
#   shards:
#     east: { selector: region=east }
#     rest: { selector: region notin (east) }
shards: {}

# The record of every write, which `acmsctl history` and `rollback` read.
journal:
  # true: a PersistentVolumeClaim for each shard, kept on uninstall. false: it goes with the pod.
  persistent: false
  size: 1Gi
  # Finished runs are dropped, oldest first, past this age or this size. `none` is no limit.
  maxAge: 400d
  # Empty means three quarters of `size`.
  maxSize: ''
  # Empty means the cluster's default class.
  storageClass: ''
  # More than one replica needs ReadWriteMany.
  accessMode: ReadWriteOnce

crds:
  # Install and upgrade the CRDs and the admission policy. Only one release in a cluster may.
  install: true
admissionPolicy:
  # Refuse a misspelt or empty field when it is applied. Without this it shows later, as a Stalled condition.
  enabled: true

serviceAccount:
  create: true
  # Empty means the release's name.
  name: ''
  annotations: {}
rbac:
  create: true
  # The only Secrets that the operator may read. Empty means any in the watched namespaces.
  # Whoever may write an AcmsNode can have a readable Secret's password sent to a host of their choice.
  secretNames: []
  # Subjects bound to the read-only auditor role.
  #   auditors: [{ kind: Group, name: auditors }]
  auditors: []
  # Subjects bound to the on-call role, which may write AcmsWaivers and nothing else.
  #   onCall: [{ kind: Group, name: on-call }]
  onCall: []

# These two need the Prometheus Operator's CRDs. The labels are what your Prometheus selects by.
serviceMonitor:
  enabled: false
  interval: 30s
  labels: {}
alerts:
  enabled: false
  labels: {}
  # Where your people read docs/alerts.md. Each alert links to its own section.
  runbookUrl: docs/alerts.md

# `acmsctl serve` on the operator's reports: a page for the whole fleet. It has the auditor's role and
# contacts no node. It shares the image and the pod settings below.
viewer:
  enabled: false
  # Required: a Secret in the release's namespace, with the key `token`.
  tokenSecret: ''
  # A Secret of the type kubernetes.io/tls. Empty means plain HTTP, as behind an Ingress.
  tlsSecret: ''
  # The names that it is reached by, other than its Service's.
  hosts: []
  service: { type: ClusterIP, port: 8080, annotations: {} }
  # Empty means the operator's.
  resources: {}

# SNMP traps from the nodes, so that a node is read as soon as one of its processes starts or stops.
traps:
  enabled: false
  # Required: a Secret in the release's namespace, with the key `community`.
  communitySecret: ''
  # LoadBalancer or NodePort. Both keep the sender's address, which is how a trap finds its node.
  service: { type: LoadBalancer, port: 162, annotations: {}, sourceRanges: [] }

resources:
  requests: { cpu: 100m, memory: 256Mi }
  limits: { memory: 768Mi }

# Together these meet the "restricted" Pod Security Standard. On OpenShift set the three ids to null.
podSecurityContext:
  runAsNonRoot: true
  runAsUser: 1000
  runAsGroup: 1000
  fsGroup: 1000
  seccompProfile: { type: RuntimeDefault }
securityContext:
  allowPrivilegeEscalation: false
  readOnlyRootFilesystem: true
  capabilities: { drop: [ALL] }

fullnameOverride: ''

# Copied into each pod.
podLabels: {}
podAnnotations: {}
priorityClassName: ''
nodeSelector: {}
affinity: {}
tolerations: []
topologySpreadConstraints: []
hostAliases: []
