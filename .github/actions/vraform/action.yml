name: vraform
description: Plans, applies or checks drift against vRealize Automation 7.x, with a pull request comment and a job summary.

inputs:
  command:
    description: plan, apply, drift or snapshot.
    default: plan
  dir:
    description: The project folder.
    default: .
  environment:
    description: An environment of vraform.yaml.
    default: ""
  plan-file:
    description: Where plan saves the plan, and the plan that apply runs.
    default: vraform.plan
  args:
    description: More arguments for the command, one on each line.
    default: ""
  record-artifact:
    description: How the name starts of the artifact that keeps an apply's record, for `vraform undo`. Empty means none.
    default: vraform-record
  snapshot-artifact:
    description: The artifact that snapshot publishes. With it, plan and drift read the newest one from the default branch, and need no password.
    default: ""
  snapshot-file:
    description: Where snapshot saves, and what plan and drift read in place of the appliance.
    default: ""
  github-token:
    description: For the pull request comment (pull-requests write) and for fetching a snapshot (actions read). Empty means no comment.
    default: ${{ github.token }}
  comment-key:
    description: Plans with the same key share one comment. Empty means one comment for each thing that is planned.
    default: ""

outputs:
  exit-code:
    description: "The command's: 0 nothing to do or done, 1 failed, 2 changes or drift, 3 waiting on the appliance."
    value: ${{ steps.run.outputs.exit-code }}
  record:
    description: The path of a copy of the apply's record. Empty if the apply changed nothing, or saved no record.
    value: ${{ steps.record.outputs.path }}
  record-artifact:
    description: The whole name of the record's artifact. Empty if none was uploaded.
    value: ${{ steps.upload.outcome == 'success' && steps.record.outputs.artifact || '' }}
  snapshot:
    description: The path of the snapshot that was taken.
    value: ${{ steps.run.outputs.snapshot }}

runs:
  using: composite
  steps:
    # The CLI is built from the same commit as the action, so one ref pins both.
    - name: Build vraform
      shell: bash
      working-directory: ${{ github.action_path }}/../../..
      run: test -f dist/vraform.cjs || (npm ci --include=dev --ignore-scripts && npm run -s build)
    - id: run
      name: Run vraform
      shell: bash
      # Inputs travel as variables, so that no shell ever reads them.
      env:
        INPUT_COMMAND: ${{ inputs.command }}
        INPUT_DIR: ${{ inputs.dir }}
        INPUT_ENVIRONMENT: ${{ inputs.environment }}
        INPUT_PLAN_FILE: ${{ inputs.plan-file }}
        INPUT_SNAPSHOT_ARTIFACT: ${{ inputs.snapshot-artifact }}
        INPUT_SNAPSHOT_FILE: ${{ inputs.snapshot-file }}
        INPUT_ARGS: ${{ inputs.args }}
        INPUT_GITHUB_TOKEN: ${{ inputs.github-token }}
        INPUT_COMMENT_KEY: ${{ inputs.comment-key }}
      run: exec node "$GITHUB_ACTION_PATH/start.mjs" run
    - name: Publish the snapshot
      if: steps.run.outputs.snapshot != '' && inputs.snapshot-artifact != ''
      uses: actions/upload-artifact@v4
      with:
        name: ${{ inputs.snapshot-artifact }}
        path: ${{ steps.run.outputs.snapshot }}
        overwrite: true # a job that is run again has published one already
        include-hidden-files: true
        if-no-files-found: error
    # A failed or cancelled apply is the one most likely to be undone. This is a step of its own, so that it also
    # happens when the runner has killed the step above.
    - id: record
      name: Find the record
      if: always() && steps.run.outputs.record-file != ''
      shell: bash
      env:
        RECORD_FILE: ${{ steps.run.outputs.record-file }}
        FINGERPRINT_BEFORE: ${{ steps.run.outputs.fingerprint-before }}
        ARTIFACT_PREFIX: ${{ inputs.record-artifact }}-${{ github.job }}-${{ strategy.job-index }}-${{ github.run_attempt }}
      run: exec node "$GITHUB_ACTION_PATH/start.mjs" find-record
    # Enterprise Server needs v3 instead. It cannot be offered here: github.com fails any job that names v3.
    - id: upload
      name: Keep the record
      if: always() && steps.record.outputs.path != '' && inputs.record-artifact != ''
      uses: actions/upload-artifact@v4
      with:
        name: ${{ steps.record.outputs.artifact }}
        path: ${{ steps.record.outputs.path }}
        include-hidden-files: true
        if-no-files-found: error
    - name: Report a record that was not kept
      if: always() && steps.upload.outcome == 'failure'
      shell: bash
      run: exec node "$GITHUB_ACTION_PATH/start.mjs" record-not-kept
