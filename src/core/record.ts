import type { Static } from '@sinclair/typebox';
import { flag, list, mapping, optional, shape, text } from './output-schema.js';
import { fieldChange, origin, projectPlace, stepFields, textByKey } from './plan.js';
import { refText } from './ref.js';
import type { Reference } from './references.js';
import { choice } from './schema.js';

const { action, kind, name, address, id, previousName, replaces, before, after, ignore, secrets, reapply } = stepFields;

/** A planned step, with what it overwrites. */
const recordedStep = shape({
  ...{ action, kind, name, address, id, previousName, replaces, before, after, ignore, secrets, reapply },
  irreversible: stepFields.irreversible,
  /** On an undo's create: the id that the object had before it was deleted. */
  formerId: optional(text),
  /** `before` does not describe the object that is deleted, so it cannot be made again. */
  inexpressible: optional(flag),
  /** The files that the step uploads, as far as a comparison needs them, and without secure values. */
  attachment: optional(mapping),
  /** The files that it overwrites, and the fields to lay over `before` to bring them back. */
  overwritten: optional(shape({ spec: mapping, attachment: mapping })),
});
export type RecordedStep = Static<typeof recordedStep>;

/** What became of a write. `sent` is noted before it goes out, so with nothing after it the outcome is unknown. */
const mark = shape({
  /** The step's. */
  address: optional(text),
  write: optional(choice(['create', 'update', 'delete'])),
  /**
   * `refused`: it had no effect. `stopped`: one of its several requests was refused, and it made no object but one
   * whose id is noted. `read`: the step has read its object back. `complete`, with no address: an undo has left
   * nothing to do.
   */
  state: choice(['sent', 'refused', 'stopped', 'accepted', 'read', 'complete']),
  /** When a create was sent. */
  at: optional(text),
  /** The id of the object that a create has made. */
  id: optional(text),
  /** With `read`: the fields that did not stick. */
  found: optional(list(fieldChange)),
});
export type Mark = Static<typeof mark>;

export const recordSchema = shape(
  {
    ...origin,
    id: text,
    appliedAt: text,
    /** On the record of an undo: the id of the record that it reverses. */
    undoes: optional(text),
    /** The project had `protect`, so an undo that sees no project file deletes nothing. */
    hasProtect: optional(flag),
    /** Absent if the run did not know its project, as when an older saved plan is applied without `--dir`. */
    project: optional(projectPlace),
    /** The run had `--no-record`. This file only gives it a place in the history: it has names and ids, and no values. */
    unrecorded: optional(flag),
    steps: list(recordedStep),
    /** The ids behind the names that the steps reference, as in `ReservationPolicy/gold (compute)`. */
    referenceIds: optional(textByKey),
    /** In the order of events. It comes last, so that it can grow in place. */
    journal: list(mark),
  },
  'What `apply` saves before its first write, and `undo` reads.',
);
export type ApplyRecord = Static<typeof recordSchema>;

/** What a run saves of its plan before the first write. */
export type RecordBody = Pick<ApplyRecord, 'steps' | 'referenceIds'>;
/** When and where a run took place. */
export type RecordHeading = Omit<ApplyRecord, keyof RecordBody | 'journal'>;

/** A reference's key in `referenceIds`. */
export function referenceKey({ kind, ref, only }: Reference): string {
  return `${kind}/${refText(ref)}${only ? ` (${only.what})` : ''}`;
}
