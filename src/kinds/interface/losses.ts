import type { JsonObject } from '../../core/json.js';
import type { FieldChange, ObjectName } from '../../core/plan.js';
import type { Live } from './api.js';
import type { Tag } from './dependencies.js';
import type { Problem } from './preflight.js';

/** A step as `takesAway` sees it. References are names wherever those are unambiguous. */
export type Transition<S extends JsonObject, R> = {
  readonly name: string;
  readonly changes: readonly FieldChange[];
} & (
  | { readonly action: 'create'; readonly live?: undefined; readonly before?: undefined; readonly after: S }
  | { readonly action: 'update' | 'replace'; readonly live: Live<S, R>; readonly before: S; readonly after: S }
  | { readonly action: 'delete'; readonly live: Live<S, R>; readonly before: S; readonly after?: undefined }
);

/**
 * Something that a step takes away. Every report lists the losses first. A loss with only `what` is just listed; the
 * other fields can make the gate refuse the step. Do not report the deleted object itself, or its secret fields.
 */
export interface Loss {
  /** As a noun phrase: "the storage path datastore-1". */
  readonly what: string;
  /** No undo can bring it back. */
  readonly irreversible?: boolean;
  /**
   * Not a loss, but something that the step adds. It is listed only if it is `irreversible`. With `destroys`, it is a
   * new working part, such as a machine. That lacks the old machine's data, so an undo needs `--allow-replace` for it.
   */
  readonly isAddition?: boolean;
  /**
   * It is a working part of the object, such as a machine. Unless the user has asked for the object's deletion, this
   * takes `--allow-replace`. In an update, each such loss also counts as a delete for `protect` and `maxDeletes`.
   */
  readonly destroys?: boolean;
  /** The loss is another object, which is deleted along with its container. `protect` applies to that object. */
  readonly object?: ObjectName;
  /**
   * The loss is contents that this user cannot see, which may be of these kinds. The step then needs `--allow-replace`
   * if the loss `destroys`, or if an entry of `protect` could match an object of these kinds.
   */
  readonly unseen?: readonly string[];
  /** The loss is a setting that only the console can make. `import` lists those that a delete would lose. */
  readonly notInManifest?: boolean;
  /**
   * What machines still use of the object to delete: "3 allocated addresses". The delete is refused unless an earlier
   * step destroys machines. The kind's `remove` must check again, since a machine may have been added after the plan.
   */
  readonly occupied?: string;
  /** The step may reset the objects that are `resetBy` this tag. The loss is dropped if one of them has a step. */
  readonly resets?: Tag;
  /** Why the step is refused whatever the flags: it would strand a machine, or vraform could not repair the result. */
  readonly refusal?: Omit<Problem, 'severity'>;
}
