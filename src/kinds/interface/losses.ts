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
 * Something that a step takes away. Every report lists it first. With only `what`, that is all that happens; the other
 * fields bring it before the gate. The deleted object itself, and its secret fields, need no mention.
 */
export interface Loss {
  /** As a noun phrase: "the storage path datastore-1". */
  readonly what: string;
  /** No undo can bring it back. */
  readonly irreversible?: boolean;
  /**
   * Nothing goes: the step adds this. It is listed only if it is `irreversible`. Together with `destroys` it is a new
   * working part, which lacks the data of any old one, so an undo adds it only with `--allow-replace`.
   */
  readonly isAddition?: boolean;
  /**
   * It is a working part of the object, such as a machine. Unless the user has asked for the object's deletion, this
   * takes `--allow-replace`. In an update, each such loss also counts as a delete for `protect` and `maxDeletes`.
   */
  readonly destroys?: boolean;
  /** It is another object, which goes along with its container. `protect` applies to it. */
  readonly object?: ObjectName;
  /**
   * The loss is contents that this user cannot see, which may be of these kinds. The step then needs `--allow-replace`
   * if the loss `destroys`, or if an entry of `protect` could match an object of these kinds.
   */
  readonly unseen?: readonly string[];
  /** It is a setting that the console can make and a manifest cannot hold. `import` names those of a delete. */
  readonly notInManifest?: boolean;
  /**
   * What running machines hold of a deleted object: "3 allocated addresses". Only an earlier destroy can free that.
   * The kind's `remove` looks again, since a machine may have come since the plan.
   */
  readonly occupied?: string;
  /** It is what may be reset through this tag. It is not lost if an object that is `resetBy` the tag has a step. */
  readonly resets?: Tag;
  /** Why no flag may allow it: it would strand a machine, or vraform could not repair the result. */
  readonly refusal?: Omit<Problem, 'severity'>;
}
