#!/usr/bin/env bash
# Tries the operator with no image and no ACMS: the operator and three simulated nodes run on this
# machine, and the resources live in a throwaway namespace of the cluster that you name.
#
#   npm ci && examples/try/run.sh kind-kind
#
# Ctrl-C stops everything and deletes the namespace. The CRDs stay.
set -euo pipefail

context="${1:?Name a kubectl context, such as kind-kind. \"kubectl config get-contexts\" lists them.}"
root="$(cd "$(dirname "$0")/../.." && pwd)"
acmsctl="${ACMSCTL:-$root/dist/acmsctl.js}"
namespace=acms-try
work="$(mktemp -d)"
created=false

finish() {
  jobs -p | xargs kill 2>/dev/null || true
  wait
  if "$created"; then kubectl delete namespace "$namespace" --wait=false; fi
  rm -rf "$work"
}
trap finish EXIT
trap exit INT TERM

kubectl config view --context "$context" --minify --flatten >"$work/kubeconfig"
export KUBECONFIG="$work/kubeconfig"
kubectl config set-context --current --namespace "$namespace" >/dev/null

kubectl create namespace "$namespace"
created=true
# CRDs that are there already may belong to a Helm release.
if [ -z "$(kubectl get crd acmsnodes.acmsoperator.io --ignore-not-found)" ]; then
  kubectl apply -f "$root/crds"
fi
kubectl wait --for condition=Established crd/acms{nodes,configs,driftreports}.acmsoperator.io

"$acmsctl" sim --nodes 3 --out "$work" >"$work/sim.log" &
until grep -qs ready "$work/sim.log"; do
  kill -0 $! 2>/dev/null || exit 1
  sleep 0.2
done
kubectl create secret generic acms-ssh --from-file "$work/secrets/acms-ssh"
kubectl apply -f "$work/nodes.yaml" -f "$root/examples/fleet"

"$acmsctl" operator --listen 127.0.0.1:0 --resync 15s --journal "$work/journal" --log-level warn &
kubectl wait --for condition=Ready acmsconfigs --all --timeout 2m
kubectl get acms

cat "$work/sim.log" - <<EOF

The operator is running. Change a node by hand over ssh, or edit a config, and watch:

  kubectl --context $context -n $namespace get acms
  kubectl --context $context -n $namespace get events --watch
EOF
wait $!
