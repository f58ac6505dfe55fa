import { type Static, Type } from '@sinclair/typebox';
import { diagnosticSchema, locationSchema } from './diagnostic.js';
import { amount, anything, flag, formatVersion, list, mapping, optional, shape, text } from './output-schema.js';
import { choice } from './schema.js';
import { snapshotNote } from './snapshot-note.js';

export const named = {
  kind: text,
  name: text,
  /** `Kind/name`, followed by the rest of the identity where a kind has more: `ReservationPolicy/gold (storage)`. */
  address: text,
};
export const origin = { formatVersion, url: text, tenant: text, environment: optional(text) };

export const objectName = shape(named);
export type ObjectName = Static<typeof objectName>;

export const fieldChange = shape({
  /** For people: `storage[datastore-1].sizeGB`. */
  field: text,
  /** For programs: `['storage', 'datastore-1', 'sizeGB']`. */
  path: list(text),
  /** Absent when the field is added. */
  before: optional(anything),
  /** Absent when the field is removed. */
  after: optional(anything),
});
export type FieldChange = Static<typeof fieldChange>;

const patchOperation = shape({ op: choice(['add', 'remove', 'replace']), path: text, value: optional(anything) });
export type PatchOperation = Static<typeof patchOperation>;

export const action = choice(['create', 'update', 'replace', 'delete']);
export type Action = Static<typeof action>;

const accessChange = shape({
  effect: choice(['gains', 'loses', 'approval-added', 'approval-dropped']),
  who: text,
  what: text,
});
export type AccessChange = Static<typeof accessChange>;

const takenAway = shape({
  /** A noun phrase: "the storage path datastore-1". */
  what: text,
  /** No undo brings it back. */
  irreversible: optional(flag),
  /** It is a working part of the object, such as a machine. */
  destroys: optional(flag),
  /** It is this object, which the appliance deletes along with the step's. */
  object: optional(objectName),
});
export type TakenAway = Static<typeof takenAway>;

const secretSource = shape({ fromEnv: optional(text), fromFile: optional(text) });

export const stepFields = {
  action,
  ...named,
  /** The live object's id. A create has none. */
  id: optional(text),
  /** The live name, when the step renames the object. */
  previousName: optional(text),
  /** Why a delete is planned. */
  reason: optional(choice(['absent', 'owned', 'destroy', 'replaced', 'undone'])),
  /** For a delete that is known to leave the object there. */
  instead: optional(choice(['detach'])),
  /** For `--destroy`: the project's own content that names the object, and stays on the appliance. */
  orphans: optional(list(text)),
  /** The fields that cannot change in place, and so force a replace. */
  replacedFor: optional(list(text)),
  /** For a create: the ids of the objects that it takes the place of. Later steps move their users, and delete them. */
  replaces: optional(list(text)),
  /** RFC 6902. It turns `before` into `after`, and is empty for a delete. */
  patch: list(patchOperation),
  /** The patch, field by field. A create lists what is not a default. */
  changes: list(fieldChange),
  /** What goes with the step, beside a deleted object itself. */
  takesAway: optional(list(takenAway)),
  /** What the patch, or the delete, means to people's access. */
  access: optional(list(accessChange)),
  /** The live spec in normal form. A create has one only when it overwrites or replaces something, such as existing content. */
  before: optional(mapping),
  /** The spec to reach, in normal form. */
  after: optional(mapping),
  /** Paths that stay as they are live. */
  ignore: optional(list(list(text))),
  /** Where each secret that this step sends comes from. Never the value. */
  secrets: optional(
    Type.Unsafe<Readonly<Record<string, Static<typeof secretSource>>>>({
      type: 'object',
      additionalProperties: secretSource,
    }),
  ),
  /** The secrets are sent even if nothing else differs. */
  rotate: optional(flag),
  /** An earlier step may reset the object, so all of `after` is set, and not only what differs now. */
  reapply: optional(flag),
  /** Files that the step uploads. Opaque to everything but the kind. */
  attachment: optional(mapping),
  /** Addresses of the steps that must succeed first. */
  dependsOn: list(text),
  /** When the appliance last saw the object change, where it says so. */
  modifiedAt: optional(text),
  /** What no undo could put back as it was. */
  irreversible: optional(list(text)),
  location: optional(locationSchema),
};
const step = shape(stepFields);
export type Step = Static<typeof step>;

/** An object that gets no step and yet cannot be called unchanged. */
export const note = shape({ ...named, detail: text });
export type Note = Static<typeof note>;

/** Text by keys that the schema does not list. */
export const textByKey = Type.Unsafe<Readonly<Record<string, string>>>({ type: 'object', additionalProperties: text });

/** How a saved file finds its project again, also in another checkout. The paths are relative, with forward slashes. */
export const projectPlace = shape({
  /** From the folder of the saved file. */
  fromFile: optional(text),
  /** From the root of the git repository. */
  fromRepository: optional(text),
  hasProjectFile: flag,
  hasProtect: flag,
});
export type ProjectPlace = Static<typeof projectPlace>;

export const planSchema = shape(
  {
    ...origin,
    summary: shape({
      create: amount,
      update: amount,
      replace: amount,
      delete: amount,
      unchanged: amount,
      notChecked: amount,
      pending: amount,
      undeclared: amount,
    }),
    /** In an order in which they could run one by one. */
    steps: list(step),
    warnings: list(diagnosticSchema),
    /** Declared objects of which a part could not be read. Such an object may have a step for the rest. */
    notChecked: list(note),
    /** Declared objects for which the appliance is still working or waiting for an approval. */
    pending: list(note),
    /** Live objects, of the kinds that the project uses, that are left alone. */
    undeclared: list(objectName),
    /** What a business group has no place for after the plan. It informs the reviewer, and no apply looks at it. */
    cannotDeploy: optional(
      list(
        shape({
          businessGroup: text,
          catalogItem: text,
          /** A clause: "no enabled reservation has the policy gold". */
          cause: text,
          /** It fits now. If false, it is unknown whether it does. */
          wasCertain: flag,
        }),
      ),
    ),
    /** Only in a plan from a snapshot, which cannot be applied. */
    snapshot: optional(snapshotNote),
    /** Only in a plan that `--out` saved. */
    project: optional(projectPlace),
    /** The entries of `protect` that need a `--var`. The plan passed them with the values that it was made with. */
    passedProtect: optional(list(text)),
    /** Only in the plan of an undo. */
    undo: optional(
      shape({
        /** The id of the record that it reverses. */
        record: text,
        /** Once the steps are done, nothing of that record is left to reverse. */
        isWhole: flag,
        /** For the objects that it creates again: the ids that they had, by address. */
        formerIds: textByKey,
      }),
    ),
  },
  'What `plan --format json` prints and `plan --out` saves.',
);
export type Plan = Static<typeof planSchema>;
