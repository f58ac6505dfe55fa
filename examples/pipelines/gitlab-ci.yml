# Save as .gitlab-ci.yml, in a repository whose package.json has vraform as a dependency.
# Set VRA_URL, VRA_TENANT, VRA_USERNAME, VRA_PASSWORD and each `fromEnv` of your manifests as CI/CD variables,
# and add a pipeline schedule for the drift report.
default:
  image: node:24
  before_script:
    - npm ci
    - export PATH="$PWD/node_modules/.bin:$PATH"

plan:
  rules:
    - if: $CI_PIPELINE_SOURCE == "merge_request_event"
  script:
    - vraform plan infra --env prod --out prod.plan
    - vraform show prod.plan --format markdown > plan.md
  artifacts:
    expose_as: vraform plan
    paths: [plan.md]

apply:
  rules:
    - if: $CI_PIPELINE_SOURCE == "push" && $CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH
  environment: prod # turn on "Prevent outdated deployment jobs", so that an older commit never follows a newer one
  resource_group: vraform-prod # one apply at a time
  interruptible: false # GitLab keeps no artifacts of a cancelled job, so its record would be lost
  timeout: 2h # the same holds for a job that times out, and vraform follows a catalog request for up to an hour
  script:
    # Without `|| exit $?`, older runners report every failure as exit code 1, and `allow_failure` never sees the 3.
    - vraform apply infra --env prod --auto-approve --record prod.record || exit $?
  artifacts: # for `vraform undo prod.record --dir infra`
    when: always
    paths: [prod.record]
  allow_failure:
    exit_codes: 3 # waiting for an approval

drift:
  rules:
    - if: $CI_PIPELINE_SOURCE == "schedule"
  script:
    - vraform drift infra --env prod --out drift.html --out drift.xml || exit $?
  artifacts:
    when: always
    paths: [drift.html, drift.xml]
    reports:
      junit: drift.xml
