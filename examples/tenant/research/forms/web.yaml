# The request form of the blueprint WebServer. A form that the designer exports is JSON, and works as it is.
layout:
  pages:
    - id: general
      title: General
      sections:
        - id: size
          fields:
            - { id: web~cpu, display: integerField, state: { visible: true, read-only: false } }
schema:
  web~cpu:
    label: Processors
    type: { dataType: integer, isMultiple: false }
    default: 1
    constraints: { min-value: 1, max-value: 4 }
options:
  externalValidations: []
