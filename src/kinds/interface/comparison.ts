import type { JsonObject } from '../../core/json.js';
import type { AccessChange } from '../../core/plan.js';
import type { VraClient } from '../../vra/client.js';
import type { Live, Wanted } from './api.js';
import type { Problem } from './preflight.js';

export interface Comparison<S extends JsonObject, R> {
  /**
   * Gives the live spec to compare, if that depends on the manifest. For example, it reads an icon only if the manifest
   * has one, or respells a live value as the manifest does if both mean the same. With no `live`, it may give what a
   * create would overwrite. It runs when planning, and before and after a write, so must not cache what a write
   * changes.
   */
  observe?(
    vra: VraClient,
    wanted: Wanted<S>,
    live: Live<S, R> | undefined,
  ): Observation<S> | undefined | Promise<Observation<S> | undefined>;
  /** Who gains or loses which access through a step. It sends no request, so that `show` can call it offline. */
  access?(before: S | undefined, after: S | undefined): AccessChange[];
}

export interface Observation<S> {
  /** Default: `live.spec`. */
  readonly spec?: S;
  /** What could not be read and why. Those parts of `spec` should repeat `wanted`, so that they make no diff. */
  readonly notChecked?: string;
  /** Problems of the live object that no field shows. A plan lists them even if the object is unchanged. */
  readonly warnings?: readonly Omit<Problem, 'severity'>[];
}
