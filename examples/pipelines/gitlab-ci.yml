# Save as .gitlab-ci.yml, in a repository whose package.json has vraform as a dependency.
# Set VRA_URL and VRA_TENANT as CI/CD variables. Set VRA_USERNAME, VRA_PASSWORD and each `fromEnv` of your manifests
# as protected ones, which a merge request does not get. Add a pipeline schedule for the drift report, and run it once,
# so that the first merge request finds a snapshot.
variables:
  # In the package registry, because GitLab gives out only the artifacts of a pipeline that passed.
  SNAPSHOT_URL: $CI_API_V4_URL/projects/$CI_PROJECT_ID/packages/generic/vraform/prod/prod.snapshot

default:
  image: node:24
  before_script:
    - npm ci
    - export PATH="$PWD/node_modules/.bin:$PATH"

# It plans from the newest snapshot, so it needs no secret and no way to the appliance.
plan:
  rules:
    - if: $CI_PIPELINE_SOURCE == "merge_request_event"
  script:
    - 'curl --fail --silent --show-error --location --header "JOB-TOKEN: $CI_JOB_TOKEN" --output prod.snapshot "$SNAPSHOT_URL"'
    - vraform plan infra --env prod --snapshot prod.snapshot --format markdown > plan.md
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

# After each apply and each drift report, also a failed one.
snapshot:
  stage: .post
  rules:
    - if: $CI_PIPELINE_SOURCE =~ /^(push|schedule)$/ && $CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH
      when: always
  dependencies: []
  script:
    - vraform snapshot infra --env prod --out prod.snapshot
    - 'curl --fail --silent --show-error --header "JOB-TOKEN: $CI_JOB_TOKEN" --upload-file prod.snapshot "$SNAPSHOT_URL"'
