# Save as .github/workflows/vraform.yml. Replace OWNER and COMMIT with where vraform is, and the commit that you trust.
# On GitHub Enterprise Server, the artifact steps need v3; docs/ci.md shows the changes.
name: vraform

on:
  pull_request:
  push:
    branches: [main]
  schedule:
    - cron: "17 3 * * *"
  workflow_dispatch: # run it once by hand, so that the first pull request finds a snapshot

permissions:
  contents: read

# One plan and apply at a time for this environment. Pull requests and the schedule only read, and queue by themselves.
concurrency:
  group: vraform-prod-${{ github.event_name }}-${{ github.ref }}
  cancel-in-progress: false

# With the address set here, an edited vraform.yaml cannot send the credentials elsewhere.
env:
  VRA_URL: ${{ vars.VRA_URL }}
  VRA_TENANT: ${{ vars.VRA_TENANT }}

jobs:
  # It plans from the newest snapshot, so it needs no secret and no way to the appliance.
  review:
    if: github.event_name == 'pull_request'
    runs-on: ubuntu-latest
    permissions:
      contents: read
      actions: read
      pull-requests: write
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 24 }
      - uses: OWNER/vraform/.github/actions/vraform@COMMIT
        with: { command: plan, dir: infra, environment: prod, snapshot-artifact: prod-snapshot }

  plan:
    if: github.event_name == 'push'
    runs-on: self-hosted # it must reach the appliance
    outputs:
      exit-code: ${{ steps.plan.outputs.exit-code }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 24 }
      - id: plan
        uses: OWNER/vraform/.github/actions/vraform@COMMIT
        with: { command: plan, dir: infra, environment: prod }
        env:
          VRA_USERNAME: ${{ secrets.VRA_USERNAME }}
          VRA_PASSWORD: ${{ secrets.VRA_PASSWORD }}
      - uses: actions/upload-artifact@v4
        with: { name: plan, path: vraform.plan, retention-days: 7 }

  apply:
    needs: plan
    if: github.event_name == 'push' && needs.plan.outputs.exit-code == '2'
    runs-on: self-hosted
    environment: prod # give it required reviewers to have the saved plan approved
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 24 }
      - uses: actions/download-artifact@v4
        with: { name: plan }
      # The action keeps the record for `vraform undo` as an artifact.
      - uses: OWNER/vraform/.github/actions/vraform@COMMIT
        with: { command: apply, dir: infra, environment: prod }
        env:
          VRA_USERNAME: ${{ secrets.VRA_USERNAME }}
          VRA_PASSWORD: ${{ secrets.VRA_PASSWORD }}
          DEPLOY_KEY: ${{ secrets.DEPLOY_KEY }} # each `fromEnv` of your manifests

  drift:
    if: github.event_name == 'schedule' || github.event_name == 'workflow_dispatch'
    runs-on: self-hosted
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 24 }
      - uses: OWNER/vraform/.github/actions/vraform@COMMIT
        with:
          command: drift
          dir: infra
          environment: prod
          args: --out=drift.html
        env:
          VRA_USERNAME: ${{ secrets.VRA_USERNAME }}
          VRA_PASSWORD: ${{ secrets.VRA_PASSWORD }}
      - if: ${{ !cancelled() }}
        uses: actions/upload-artifact@v4
        with: { name: drift, path: drift.html }

  # After each apply and each drift report, also a failed one.
  snapshot:
    needs: [apply, drift]
    if: ${{ !cancelled() && (needs.apply.result != 'skipped' || needs.drift.result != 'skipped') }}
    runs-on: self-hosted
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 24 }
      - uses: OWNER/vraform/.github/actions/vraform@COMMIT
        with: { command: snapshot, dir: infra, environment: prod, snapshot-artifact: prod-snapshot }
        env:
          VRA_USERNAME: ${{ secrets.VRA_USERNAME }}
          VRA_PASSWORD: ${{ secrets.VRA_PASSWORD }}
          # Add each `fromEnv` of a `secretInputs`, so that the snapshot masks those values too.
