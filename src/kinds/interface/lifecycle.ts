import type { JsonObject } from '../../core/json.js';

/** What may be done to an object, where that is less than create, rename, update and delete. */
export interface Lifecycle<S extends JsonObject> {
  /** Spec fields that cannot change in place. */
  readonly replaceOn?: readonly string[];
  /**
   * Whether a change of this field, or of `name`, takes a new object that must stand before the old one goes.
   * Such a kind keeps `Write.replaces` with the new object, and gives it back as `Live.replaces`.
   */
  needsSuccessor?(field: string, live: S, wanted: S): boolean;
  /** Why nothing may reference an object with this spec, as a clause: "it is a draft". */
  unusable?(spec: S): string | undefined;
  /** Its objects come and go with something else, so a create only attaches one, and a delete detaches it. */
  readonly onlyAttached?: boolean;
  /** For an update that cannot be reversed: the values that an undo sets in place of the old ones. */
  nearestUndo?(before: S, after: S): Partial<S> | undefined;
  /** The name is the server's key, so `previousNames` is an error. */
  readonly fixedName?: boolean;
  /** Only `absent: true` deletes one: `owns` and `--destroy` pass it over. */
  readonly deletedOnlyWhenAbsent?: boolean;
  /** Deleting one destroys machines. So a delete may free what is `occupied`. */
  readonly runsMachines?: boolean;
}

/** For a kind whose write takes several requests, so that one which is cut short leaves the object part of the way. */
export interface MultiStep<S extends JsonObject> {
  /** What the first request of a create makes of a spec, where that is not all of it. */
  startsAs?(spec: S): S;
  /** Fields that a create sets last. Until then they have whatever value the server picks. */
  readonly setLast?: readonly string[];
  /** Values that a delete sets first. */
  readonly setBeforeDelete?: JsonObject;
  /** An update may drop the object's record and write it anew, so that it has another id or, if cut short, none. */
  readonly rewritesRecord?: boolean;
}
