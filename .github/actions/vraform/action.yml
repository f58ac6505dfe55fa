name: vraform
description: Plans, applies or checks drift against vRealize Automation 7.x, with a pull request comment and a job summary.

inputs:
  command:
    description: plan, apply or drift.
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
  github-token:
    description: For the pull request comment; it needs pull-requests write. Empty means no comment.
    default: ${{ github.token }}

outputs:
  exit-code:
    description: "The command's: 0 nothing to do or done, 1 failed, 2 changes or drift, 3 waiting on the appliance."
    value: ${{ steps.run.outputs.exit-code }}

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
        INPUT_ARGS: ${{ inputs.args }}
        INPUT_GITHUB_TOKEN: ${{ inputs.github-token }}
      run: exec "$GITHUB_ACTION_PATH/../../../node_modules/.bin/tsx" "$GITHUB_ACTION_PATH/run.ts"
    # A failed or cancelled apply is the one most likely to be undone.
    - name: Keep the record
      if: always() && inputs.command == 'apply' && inputs.record-artifact != ''
      continue-on-error: true
      uses: actions/upload-artifact@v4
      with:
        name: ${{ inputs.record-artifact }}-${{ github.job }}-${{ strategy.job-index }}-${{ github.run_attempt }}
        path: ${{ inputs.dir }}/.vraform/applied/*.json
        include-hidden-files: true
        if-no-files-found: ignore
