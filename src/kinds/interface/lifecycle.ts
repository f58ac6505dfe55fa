import type { JsonObject } from '../../core/json.js';

/** What may be done to an object, where that is less than create, rename, update and delete. */
export interface Lifecycle<S extends JsonObject> {
  /**
   * For a spec field, or `name`, that cannot change in place. `replace` deletes the object and then creates it anew.
   * `successor` creates the new object, moves the users over, and then deletes the old one. A kind with successors
   * stores `Write.replaces` with the new object, and gives it back as `Live.replaces`.
   */
  howToChange?(field: string, live: S, wanted: S): 'replace' | 'successor' | undefined;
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
}

/** A state in which a write of several requests leaves its object, if it is cut short. See `Kind.midway`. */
export interface Midway<S extends JsonObject> {
  readonly during: 'create' | 'update' | 'delete';
  /** In normal form. Undefined if the object is missing at that point, and comes back with another id. */
  readonly spec: S | undefined;
  /** Fields that may have any value at that point, such as a lease that the appliance has picked. */
  readonly unsettled?: readonly string[];
}
