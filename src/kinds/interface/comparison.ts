import type { JsonObject } from '../../core/json.js';
import type { AccessChange } from '../../core/plan.js';
import type { VraClient } from '../../vra/client.js';
import type { Live, Wanted } from './api.js';
import type { Problem } from './preflight.js';

/**
 * For a kind whose live side of a diff depends on the manifest. These run in this order: when planning, before a write
 * and after it. So they keep nothing that a write could change.
 */
export interface Comparison<S extends JsonObject, R> {
  /** Reads the parts that only the manifest can name. With no `live`, it is what a create would overwrite. */
  fetch?(vra: VraClient, wanted: Wanted<S>, live: Live<S, R> | undefined): Promise<Observation<S>>;
  /** The live spec, with each value that means the same as the wanted one spelt the same way. */
  respell?(vra: VraClient, wanted: S, live: Live<S, R>): Promise<S>;
  /** What the appliance does not show. Such fields make no diff, and the object counts as not checked. */
  hidden?(vra: VraClient, wanted: S, live: Live<S, R>): Promise<{ fields: readonly string[]; why: string } | undefined>;
  /** Who gains or loses what by a step. It is pure and stands apart from the others, so that `show` can ask offline. */
  access?(before: S | undefined, after: S | undefined): AccessChange[];
}

export interface Observation<S> {
  readonly spec?: S;
  /** What could not be read and why. Those parts of `spec` should repeat `wanted`, so that they make no diff. */
  readonly notChecked?: string;
  /** Faults of the live object that make no diff. A plan shows them even if the object is unchanged. */
  readonly warnings?: readonly Omit<Problem, 'severity'>[];
}
