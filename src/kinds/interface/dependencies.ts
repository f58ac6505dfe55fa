import type { JsonObject } from '../../core/json.js';
import type { FieldChange } from '../../core/plan.js';
import type { Wanted } from './api.js';

/** Something that objects supply to each other without a reference. */
export type Tag =
  | 'access'
  | `${'tenant' | 'domain' | 'machine-prefix' | 'business-group' | 'capacity' | 'content' | 'blueprint' | 'catalog-item'}:${string}`
  | `${'action' | 'entitlement' | 'destroy'}:${string}`;

export interface Tags {
  readonly provides?: readonly Tag[];
  readonly needs?: readonly Tag[];
  /** When a step `rewrites` one of these, the appliance may reset the object, so it is set again afterwards. */
  readonly resetBy?: readonly Tag[];
}

/** What an object depends on beyond the references in its schema. */
export interface Dependencies<S extends JsonObject> {
  /**
   * An object is written after, and deleted before, every object that provides a tag that it needs.
   * The spec's references are names wherever those are unambiguous, however the manifest writes them.
   */
  tags?(object: Wanted<S>): Tags;
  /** The tags whose subject a step with these changes writes anew. */
  rewrites?(spec: S, changes: readonly FieldChange[]): Tag[];
}
