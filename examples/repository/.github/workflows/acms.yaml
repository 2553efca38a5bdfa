# GitOps with no cluster: plan on a pull request, apply on merge, look for drift each night.
# Use this or the operator for a given node, not both.
#
# It needs:
# - a self-hosted runner, labelled `acms`, that reaches the nodes and has acmsctl, kubectl and gh;
# - your site's ACMSMGMT_RPC.X at the root of this repository;
# - two environments with the secret ACMS_SSH_KEY. Limit `acms-write` to the main branch. A pull
#   request can run any command on the runner, so keep this repository private to those you trust.
name: ACMS

on:
  pull_request:
  push:
    branches: [main]
  schedule:
    - cron: '17 3 * * *'

permissions:
  contents: read

defaults:
  run:
    shell: bash

env:
  ACMSCTL_IDL: ACMSMGMT_RPC.X
  ACMSCTL_SECRETS: .secrets
  ACMSCTL_COMMIT: ${{ github.sha }}

jobs:
  plan:
    if: github.event_name == 'pull_request'
    runs-on: [self-hosted, acms]
    environment: acms-read
    permissions:
      contents: read
      pull-requests: write
    steps:
      - uses: actions/checkout@v4
      - &prepare
        name: Write the key
        env:
          KEY: ${{ secrets.ACMS_SSH_KEY }}
        run: |
          umask 077
          mkdir -p .secrets/acms-ssh
          printf '%s\n' "$KEY" > .secrets/acms-ssh/ssh-privatekey
      - name: Plan
        # Status 2 means that there are changes, which is what a pull request is for.
        run: acmsctl plan -k overlays/production -o markdown > plan.md || [ $? -eq 2 ]
      - name: Comment
        if: ${{ !cancelled() && hashFiles('plan.md') != '' }}
        env:
          GH_TOKEN: ${{ github.token }}
          PULL_REQUEST: ${{ github.event.pull_request.number }}
        run: gh pr comment "$PULL_REQUEST" --body-file plan.md
      - &forget
        name: Remove the key
        if: always()
        run: rm -rf .secrets

  apply:
    if: github.event_name == 'push'
    runs-on: [self-hosted, acms]
    environment: acms-write
    # One apply at a time, and none is cancelled halfway.
    concurrency: acms-apply
    steps:
      - uses: actions/checkout@v4
      - *prepare
      - name: Apply
        # The configs' spec.rollout sets the waves.
        run: acmsctl apply -k overlays/production --yes --journal journal
      - name: Keep the journal, for `acmsctl history` and `rollback`
        if: always()
        uses: actions/upload-artifact@v4
        with: { name: journal, path: journal, if-no-files-found: ignore }
      - *forget

  drift:
    if: github.event_name == 'schedule'
    runs-on: [self-hosted, acms]
    environment: acms-read
    steps:
      - uses: actions/checkout@v4
      - *prepare
      - name: Audit
        # The nodes are read once. The job fails if any has drifted or could not be read.
        run: |
          status=0
          acmsctl drift -k overlays/production -o json > drift.json || status=$?
          acmsctl drift --from drift.json -o html > drift.html || [ $? -eq "$status" ]
          acmsctl drift --from drift.json -o markdown >> "$GITHUB_STEP_SUMMARY" || [ $? -eq "$status" ]
          exit "$status"
      - name: Keep the report
        if: always()
        uses: actions/upload-artifact@v4
        with: { name: drift, path: drift.* }
      - *forget
