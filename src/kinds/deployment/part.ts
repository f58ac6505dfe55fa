import type { Observation } from '../kind.js';
import type { Spec } from './schema.js';

/** What one area, such as power or inputs, adds to the live side of a diff. */
export interface Part {
  /** To leave a field out of the diff, give it the manifest's value. */
  readonly spec: Partial<Spec>;
  /** What could not be checked, each with the reason: "power, because web01 is Missing". */
  readonly unseen?: readonly string[];
  readonly warnings?: Observation<Spec>['warnings'];
}
