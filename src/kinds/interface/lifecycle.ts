import type { JsonObject } from '../../core/json.js';

/** For a kind whose objects cannot all be freely created, renamed, updated and deleted. */
export interface Lifecycle<S extends JsonObject> {
  /**
   * For a spec field, or `name`, that cannot change in place. `replace` deletes the object and then creates it anew.
   * `successor` creates the new object, points whatever references the old object at it, and then deletes the old one.
   * A kind with successors stores `Write.replaces` with the new object, and gives it back as `Live.replaces`.
   */
  howToChange?(field: string, live: S, wanted: S): 'replace' | 'successor' | undefined;
  /** Why nothing may reference an object with this spec, as a clause: "it is a draft". */
  unusable?(spec: S): string | undefined;
  /** The appliance makes the objects, such as catalog items. A create only attaches one, and a delete detaches it. */
  readonly onlyAttached?: boolean;
  /** For an update that cannot be reversed: the values that an undo sets in place of the old ones. */
  nearestUndo?(before: S, after: S): Partial<S> | undefined;
  /** The name is the server's key, so `previousNames` is an error. */
  readonly fixedName?: boolean;
  /** Only `absent: true` deletes an object of this kind. `owns` and `--destroy` skip it. */
  readonly deletedOnlyWhenAbsent?: boolean;
}

/** The state that an object is left in if a write of several requests is interrupted. See `Kind.midway`. */
export interface Midway<S extends JsonObject> {
  readonly during: 'create' | 'update' | 'delete';
  /** In normal form. Undefined if the object is missing at that point, and comes back with another id. */
  readonly spec: S | undefined;
  /** Fields that may have any value at that point, such as a lease that the appliance has picked. */
  readonly unsettled?: readonly string[];
}
