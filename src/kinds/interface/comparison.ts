import type { JsonObject } from '../../core/json.js';
import type { AccessChange } from '../../core/plan.js';
import type { VraClient } from '../../vra/client.js';
import type { Live, Wanted } from './api.js';
import type { Problem } from './preflight.js';

export interface Comparison<S extends JsonObject, R> {
  /**
   * The live side of a diff, where that depends on the manifest. For example, it reads an icon only if the manifest has
   * one, or spells a live value as the manifest does if both mean the same. With no `live`, it may give what a create
   * would overwrite. It runs when planning, before a write and after it, so it must not cache what a write changes.
   */
  observe?(
    vra: VraClient,
    wanted: Wanted<S>,
    live: Live<S, R> | undefined,
  ): Observation<S> | undefined | Promise<Observation<S> | undefined>;
  /** Who gains or loses what by a step. It is pure and stands apart from the others, so that `show` can ask offline. */
  access?(before: S | undefined, after: S | undefined): AccessChange[];
}

export interface Observation<S> {
  /** Default: `live.spec`. */
  readonly spec?: S;
  /** What could not be read and why. Those parts of `spec` should repeat `wanted`, so that they make no diff. */
  readonly notChecked?: string;
  /** Faults of the live object that make no diff. A plan shows them even if the object is unchanged. */
  readonly warnings?: readonly Omit<Problem, 'severity'>[];
}
