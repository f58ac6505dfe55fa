import { type TObject, type TSchema, Type } from '@sinclair/typebox';
import type { Diagnostic, SourceLocation } from '../core/errors.js';
import type { FieldChange, Note, ObjectName, PatchOperation, Plan, PlanSummary, Step } from '../core/plan.js';
import type {
  ApplyResult,
  DriftField,
  DriftFinding,
  DriftReport,
  StepResult,
  ValidationResult,
} from '../core/results.js';
import { choice } from '../core/schema.js';

/** The compiler holds each schema to the fields of its public type. Others are allowed: later releases may add some. */
function shape<T>(properties: Record<keyof T, TSchema>, description?: string): TObject {
  return Type.Object(properties, { description });
}

const { Optional: optional, Array: list } = Type;
const text = Type.String();
const amount = Type.Integer({ minimum: 0 });
const anything = optional(Type.Unknown());
const mapping = optional(Type.Unsafe({ type: 'object' }));
const formatVersion = Type.Unsafe({ type: 'integer', enum: [1] });
const action = choice(['create', 'update', 'replace', 'delete']);
const named = { kind: text, name: text, address: text };
const origin = { formatVersion, url: text, tenant: text, environment: optional(text) };
const location = optional(shape<SourceLocation>({ file: text, line: amount, column: amount, excerpt: optional(text) }));
const objectName = shape<ObjectName>(named);
const notes = list(shape<Note>({ ...named, detail: text }));
const diagnostics = list(
  shape<Diagnostic>({
    severity: choice(['error', 'warning']),
    message: text,
    hint: optional(text),
    address: optional(text),
    location,
  }),
);

const step = shape<Step>({
  action,
  ...named,
  id: optional(text),
  previousName: optional(text),
  reason: optional(choice(['absent', 'owned', 'destroy'])),
  replacedFor: optional(list(text)),
  patch: list(shape<PatchOperation>({ op: choice(['add', 'remove', 'replace']), path: text, value: anything })),
  changes: list(shape<FieldChange>({ field: text, path: list(text), before: anything, after: anything })),
  before: mapping,
  after: mapping,
  ignore: optional(list(list(text))),
  secrets: optional(
    Type.Unsafe({
      type: 'object',
      additionalProperties: Type.Object({ fromEnv: optional(text), fromFile: optional(text) }),
    }),
  ),
  rotate: optional(Type.Boolean()),
  attachment: mapping,
  dependsOn: list(text),
  modifiedAt: optional(text),
  location,
});

export const planSchema = shape<Plan>(
  {
    ...origin,
    summary: shape<PlanSummary>({
      create: amount,
      update: amount,
      replace: amount,
      delete: amount,
      unchanged: amount,
      notChecked: amount,
      pending: amount,
      undeclared: amount,
    }),
    steps: list(step),
    warnings: diagnostics,
    notChecked: notes,
    pending: notes,
    undeclared: list(objectName),
  },
  'What `plan --format json` prints and `plan --out` saves.',
);

export const applySchema = shape<ApplyResult>(
  {
    formatVersion,
    outcome: choice(['done', 'pending', 'failed', 'interrupted', 'declined']),
    summary: shape<ApplyResult['summary']>({
      done: amount,
      failed: amount,
      skipped: amount,
      unknown: amount,
      pending: amount,
    }),
    steps: list(
      shape<StepResult>({
        action,
        ...named,
        status: choice(['done', 'failed', 'skipped', 'unknown', 'pending']),
        message: optional(text),
        hint: optional(text),
        location,
      }),
    ),
    pending: notes,
  },
  'What `apply --format json` prints.',
);

export const driftSchema = shape<DriftReport>(
  {
    ...origin,
    checkedAt: text,
    drifted: Type.Boolean(),
    summary: shape<DriftReport['summary']>({
      changed: amount,
      missing: amount,
      unexpected: amount,
      unmanaged: amount,
      notChecked: amount,
      inSync: amount,
    }),
    findings: list(
      shape<DriftFinding>({
        status: choice(['changed', 'missing', 'unexpected', 'unmanaged', 'notChecked']),
        ...named,
        fields: optional(list(shape<DriftField>({ field: text, declared: anything, live: anything }))),
        modifiedAt: optional(text),
        possibleRename: optional(text),
        detail: optional(text),
        location,
      }),
    ),
    inSync: list(objectName),
  },
  'What `drift --format json` prints.',
);

export const validationSchema = shape<ValidationResult>(
  { formatVersion, valid: Type.Boolean(), objects: amount, diagnostics },
  'What `validate --format json` prints.',
);
